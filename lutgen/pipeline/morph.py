"""Filter files and folders: the command ``lutgen morph``, as a function."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

import lutmorph
from lutgen.base import options as parsers
from lutgen.base import parsing
from lutgen.base.options import Option, Options, take, with_options
from lutgen.errors import OptionError, Refusal, notice, notices_at_the_end
from lutgen.gamut.recipe import NAMES as GAMUT_NAMES
from lutgen.images import as_array, classes, limited_to
from lutgen.images.classes import Classes
from lutgen.images.formats import format_for
from lutgen.images.frame import MAX_PIXELS
from lutgen.images.masks import Mask
from lutgen.orders.common.pairing import is_folder, listed, pairs_of, partners_in
from lutgen.orders.distance import COVARIANCE, METRIC
from lutgen.pipeline import batch, footprints, operators, records
from lutgen.pipeline.batch import Batch, Task, paired, tasks_of
from lutgen.pipeline.job import Job
from lutgen.pipeline.operations import Operations
from lutgen.pipeline.order_choice import OrderChoice, refuse_unused
from lutgen.pipeline.paths import Pair
from lutgen.pipeline.peaks import scaled
from lutgen.pipeline.records import Records
from lutgen.plan import Plan, files_named
from lutgen.tables import exports, recipe
from lutmorph import Order
from lutmorph.internal import Conventions, Operator, PathLike, hearing

_COUNT = parsers.whole_number(1)
OPTIONS = (
    Option("lut", "The table. Default: one from the cache.", "FILE", is_path=True),
    Option("exact", "Use no table: rank each image's own colours.", parse=parsers.switch),
    Option("distance", "For --order dles: mhyab (default), polar or 1h.", "NAME"),
    Option(
        "bands", "In a TIFF or Zarr: the bands that are red, green and blue, or one band.", "4,3,2"
    ),
    Option("peak", "The value that counts as white, as 8 for HDR or 4095 for 12 bits.", "VALUE"),
    Option("hue_only", "Filter the hue band alone. Makes new colours.", parse=parsers.switch),
    Option("within", "With select: count only the pixels that this table selects.", "TABLE"),
    *records.OPTIONS,
    *batch.OPTIONS,
    Option("scheduler", "Run on the Dask cluster at this address.", "ADDRESS"),
    Option(
        "max_footprint", "Refuse a footprint wider than this.", "N", _COUNT, footprints.MAX_SIDE
    ),
)


def morph(
    operators: str | Iterable[str],
    images: PathLike | Iterable[PathLike],
    output: PathLike | None = None,
    **options: object,
) -> list[Path]:
    """Filter image files as ``lutgen morph`` does.

    A notice is a warning of class `Notice`. Of several files, a bad one does not stop the
    others: one ValueError at the end names all that failed.

    Parameters
    ----------
    operators : str or list of str
        As ``"open,close"``.
    images : path or list of paths
        Image files, or folders of them.
    output : path
        An image file, or a folder. It may be left out if something is measured.
    {options}

    Returns
    -------
    list of Path
        The images that were written.

    Notes
    -----
    It also takes the options of `build`. ``lut`` may be a table, and ``footprint`` and the
    options that name an image may be arrays.

    Examples
    --------
    >>> import lutgen
    >>> from PIL import Image
    >>> Image.new("RGB", (40, 30), "teal").save("in.png")
    >>> [path.name for path in lutgen.morph("open", "in.png", "out.png", levels=8)]
    ['out.png']
    """
    # While other threads work, a library of theirs could be changing the warning filters.
    with planned(operators, images, output, options) as work, ExitStack() as stack:
        if len(work.tasks) > 1:
            stack.enter_context(notices_at_the_end())
        work.run()
    failures = work.failures
    if len(work.tasks) == 1 and failures and failures[0].error:
        raise failures[0].error
    if failures:
        causes = "; ".join(map(str, failures))
        count = f"{len(failures)} of {len(work.tasks)} images failed"
        raise Refusal(f"{count}: {causes}") from failures[0].error
    return [task.target for task in work.tasks if task.target]


morph.__doc__ = with_options(morph.__doc__, (*operators.OPTIONS, *OPTIONS))


@contextmanager
def planned(
    names: object, images: PathLike | Iterable[PathLike], output: PathLike | None, options: Options
) -> Iterator[Batch]:
    """Check all that can be checked before an image is read."""
    known = [*(one.name for one in (*operators.OPTIONS, *OPTIONS)), *recipe.all_options()]
    rest = {
        parsing.choose(name, known, "option"): value
        for name, value in options.items()
        if value is not None
    }
    written = {option.name for option in records.OPTIONS}
    also_read = {name: value for name, value in rest.items() if name not in written}
    own = take(rest, OPTIONS)
    max_pixels = _COUNT(own.get("max_pixels", MAX_PIXELS), "max_pixels")
    max_side = _COUNT(own.get("max_footprint", footprints.MAX_SIDE), "max_footprint")
    peak = parsers.positive(own["peak"], "peak") if "peak" in own else None
    mask = take(rest, [operators.MASK]).get("mask")
    with limited_to(max_pixels):
        chain, scale = _take_chain(operators.parse_names(names), rest, max_side, peak)
    exact = bool(own.get("exact"))
    hue_only = bool(own.get("hue_only"))
    if hue_only and chain.chain.gives != "colours":
        raise OptionError(
            f"--hue-only needs colours, and {chain.operators[-1].name} gives {chain.chain.gives}"
        )
    if isinstance(images, str | os.PathLike):
        images = [images]
    inputs = [Path(image) for image in images]
    recorded = records.paths_of(own, chain, output)
    within = _within(own["within"], chain) if "within" in own else None
    if "examples" not in rest and any(map(is_folder, listed(rest.get("labels")))):
        rest["examples"] = inputs
    named = classes.parse(rest.pop("classes")) if _names_the_mask(rest, mask) else None
    if "distance" in own:
        rest["distance"] = own["distance"]
    if not chain.chain.uses_order:
        of_orders = {name: value for name, value in rest.items() if name not in GAMUT_NAMES}
        refuse_unused(of_orders, exact, f"{chain} uses no order")
    with limited_to(max_pixels):
        choice = OrderChoice(rest, own.get("lut"), exact, chain.needs_ranks)
    known_order = choice.without_table or choice.given
    selector = chain.chain.selector
    if selector and not (known_order or choice.is_learned or "above" in chain.arguments):
        raise OptionError(
            f"{selector} needs a learned order, as by --foreground and --background or "
            "by --labels; or else --above, a rank"
        )
    try:
        chain.chain.check(known_order, chain.conventions)
    except ValueError as error:
        raise OptionError(str(error)) from None

    scheduler = str(own["scheduler"]) if "scheduler" in own else None
    bands = _bands(own["bands"]) if "bands" in own else None
    target = None if output is None else parsers.path(output, "output")
    # Earlier results in a subfolder of an input are no inputs.
    skipped = [Path(folder) for folder in (target, recorded.get("overlay")) if folder]
    with paired(inputs, target, own.get("format"), skipped) as pairs:
        plan = _plan_of(also_read, rest, skipped)
        tasks = tasks_of(plan, pairs, target, own)
        mask_for = _masks(mask, named, pairs, max_pixels)
        kept = Records.planned(plan, recorded, pairs, chain.arguments.get("connectivity", 8))
        if choice.measured == "examples" and len(pairs) > 1:
            notice(
                f"without --examples, each of the {len(pairs)} images is taught by the same "
                "labels, laid over itself; give --examples, the image that they were drawn on"
            )
        if chain.chain.gives == "a mask" and "format" not in own:
            tasks = _told_of_jpeg_masks(tasks)
        job = Job(
            chain, scale, choice, mask_for, within, bands, hue_only, peak, bool(scheduler), kept
        )
        work = Batch(job, tasks, scheduler)
        with kept.writing_after(work):
            yield work


def _within(value: object, chain: Operations) -> Order:
    if chain.chain.gives != "a mask":
        raise OptionError(f"--within needs a chain that ends in select, and {chain} does not")
    table = value if isinstance(value, Order) else exports.load(parsers.path(value, "within"))
    try:
        lutmorph.select(np.zeros((1, 1, 3), np.uint8), order=table)
    except Refusal:
        raise OptionError("--within needs a learned table, which has a foreground") from None
    return table


def _masks(
    mask: object, named: Classes | None, pairs: Sequence[Pair], max_pixels: int
) -> Callable[[Path], Mask | None]:
    """Give a function from each image to its mask. A folder of them is paired by name."""
    if not is_folder(mask):
        only = None if mask is None else Mask(mask, named, max_pixels)
        return lambda source: only
    partners = partners_in(mask, {pair.source: pair.name for pair in pairs})

    def mask_for(source: Path) -> Mask:
        if source not in partners:
            raise Refusal(f"{source}: {mask} holds no mask of its name")
        return Mask(partners[source], named, max_pixels)

    return mask_for


def _told_of_jpeg_masks(tasks: list[Task]) -> list[Task]:
    """Results keep the names of their inputs, even where that format is bad for a mask."""
    if not any(task.target and format_for(task.target).name == "JPEG" for task in tasks):
        return tasks
    notice("JPEG is lossy, and spoils a mask with greys; add --format png, or name a PNG")
    return [
        task._replace(place=task.place._replace(report_format_warnings=False))
        if task.place
        else task
        for task in tasks
    ]


def _plan_of(given: Options, teaching: Options, skipped: list[Path]) -> Plan:
    """Start a plan with the files that options name. Those that teach count wherever they lie."""
    plan = Plan(files_named({**given, "mask": None}, skipped))
    for path, role in files_named({"mask": given.get("mask")}):
        plan.reads(path, role)
    examples, labels = (listed(teaching.get(name)) for name in ("examples", "labels"))
    if skipped and examples and labels and any(map(is_folder, examples + labels)):
        with hearing(lambda text: None):
            pairs = pairs_of(examples, labels)
        for example, label in pairs:
            plan.reads(Path(str(example)), "--examples")
            plan.reads(Path(str(label)), "--labels")
    return plan


def _names_the_mask(given: Options, mask: object) -> bool:
    return mask is not None and "classes" in given and "labels" not in given


def _bands(value: object) -> tuple[int, ...]:
    bands = tuple(_COUNT(item, "a band") - 1 for item in parsing.items(value))
    if len(bands) not in (1, 3) or len(set(bands)) < len(bands):
        raise OptionError(
            f"expected --bands as one band, or three different ones as 4,3,2; got {value!r}"
        )
    return bands


def _take_chain(
    names: Sequence[Operator], given: dict[str, object], max_side: int, peak: float | None
) -> tuple[Operations, float | None]:
    taken = take(given, operators.OPTIONS)
    for option in operators.OPTIONS:
        if option.is_path and option.name in taken:
            image = as_array(taken[option.name])
            taken[option.name] = scaled(image, peak) if peak else image
    if "metric" in operators.options_taken(names):
        # The vector median shares two options with the order "distance".
        shared = parsing.fold(str(given.get("order"))) == "distance"
        taken |= take(dict(given) if shared else given, (METRIC, COVARIANCE))
        if "covariance" in taken and taken.get("metric") != "mahalanobis":
            raise OptionError("the option --covariance goes with --metric mahalanobis")
    shape = footprints.parse(taken.get("footprint", "square:5"), max_side)
    unused = taken.keys() - operators.options_taken(names)
    if any(one.gives == "a mask" for one in names):  # objects are counted by it
        unused -= {"connectivity"}
    if unused:
        listed = ",".join(one.name for one in names)
        raise OptionError(f"{listed} does not take the option --{min(unused)}")
    for one in names:
        for needed in set(one.required) - {"footprints", *taken}:
            raise OptionError(f"{one.name} needs the option --{needed}")
    if "scale" in taken and taken.get("residue") == "channels":
        raise OptionError("the residue channels keeps the image's own scale, so --scale has no use")
    if "area" in taken:
        taken["area_threshold"] = taken.pop("area")
    if "covariance" in taken:
        taken["covariance"] = np.reshape(taken["covariance"], (3, 3))  # type: ignore[call-overload]
    mode, alpha = str(taken.pop("mode", "ignore")), str(taken.pop("alpha", "keep"))
    scale = parsers.positive(taken["scale"], "scale") if "scale" in taken else None
    return Operations(tuple(names), taken, shape, Conventions(mode=mode, alpha=alpha)), scale
