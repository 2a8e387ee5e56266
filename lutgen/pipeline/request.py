"""The options of `morph`, parsed once into a request that the command and the function share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from lutgen.base import options as parsers
from lutgen.base import parsing
from lutgen.base.inputs import InputFile, Read, reads
from lutgen.base.options import Option, Options, fold_keywords, parse_options
from lutgen.errors import OptionError
from lutgen.images import classes, limited_to, option_values
from lutgen.images.classes import Classes
from lutgen.images.option_values import FileOrFolder, ImageSource
from lutgen.orders import learned
from lutgen.orders.common.pairing import pairs_of
from lutgen.pipeline import footprints, operators, order_source, paths, records
from lutgen.pipeline.operations import Operations
from lutgen.pipeline.order_source import FromOptions, OrderSource
from lutgen.pipeline.paths import Files
from lutgen.pipeline.records import RecordPaths
from lutgen.tables import recipe
from lutmorph import Order
from lutmorph.internal import PathLike, redirect_notices


def _bands(value: object, name: str) -> tuple[int, ...]:
    bands = tuple(parsers.whole_number(1)(item, "a band") for item in parsing.items(value))
    if len(bands) not in (1, 3) or len(set(bands)) < len(bands):
        raise OptionError(
            f"expected --bands as one band, or three different ones as 4,3,2; got {value!r}"
        )
    return bands


MASK = Option(
    "mask",
    "Use only the marked pixels. A folder is paired by file name.",
    "IMAGE|FOLDER",
    option_values.image_or_folder,
)
BANDS = Option("bands", "Filter these three bands as RGB, or one band as grey.", "4,3,2", _bands)
PEAK = Option(
    "peak", "The value of white, such as 8 for HDR or 4095 for 12 bits.", "VALUE", parsers.positive
)
HUE_ONLY = Option(
    "hue_only", "Change only each pixel's hue. This makes new colours.", parse=parsers.switch
)
WITHIN = Option(
    "within",
    "Count only the pixels that this learned table selects.",
    "TABLE",
    order_source.table_or_file,
)
SCHEDULER = Option("scheduler", "Run on the Dask cluster at this address.", "ADDRESS")
MAX_FOOTPRINT = Option(
    "max_footprint",
    "Refuse a wider footprint.",
    "N",
    parsers.whole_number(1),
    footprints.MAX_SIDE,
)
_OWN = (MASK, BANDS, PEAK, HUE_ONLY, WITHIN, SCHEDULER, MAX_FOOTPRINT)
# All the options of `morph`, apart from the operators' own and those of `build`.
OPTIONS = (*order_source.OPTIONS, *_OWN, *records.OPTIONS, *paths.OPTIONS)


@dataclass(frozen=True)
class MorphRequest:
    files: Files
    operations: Operations
    order: OrderSource
    records: RecordPaths
    mask: ImageSource | None
    mask_classes: Classes | None  # the values of the mask that count as marked
    within: Order | InputFile | None
    bands: tuple[int, ...] | None  # counted from 0
    peak: float | None
    hue_only: bool
    scheduler: str | None

    @classmethod
    def parse(
        cls,
        names: object,
        images: PathLike | Iterable[PathLike],
        output: PathLike | None,
        keywords: Options,
    ) -> Self:
        """Check all that does not depend on the files. Only a footprint, seed or marker is read."""
        declared = [option.name for option in (*operators.OPTIONS, *OPTIONS)]
        keywords = fold_keywords(keywords, [*declared, *recipe.all_options()])
        own = parse_options(keywords, _OWN)
        files = Files.parse(images, output, keywords)
        with limited_to(files.max_pixels):
            operations = Operations.parse(
                names, keywords, own.value(MAX_FOOTPRINT) or footprints.MAX_SIDE, own.value(PEAK)
            )
        # Without labels to describe, --classes describes the mask.
        describes_mask = "mask" in own and "classes" in keywords and "labels" not in keywords
        of_order = _order_keywords(keywords, operations, files, describes_mask)
        uses_order = operations.chain.uses_order
        bands = own.value(BANDS)
        return cls(
            files=files,
            operations=operations,
            order=order_source.parse(of_order, uses_order, operations.needs_ranks, str(operations)),
            records=RecordPaths.parse(keywords),
            mask=own.value(MASK),
            mask_classes=classes.parse(keywords["classes"]) if describes_mask else None,
            within=own.value(WITHIN),
            bands=tuple(band - 1 for band in bands) if bands else None,
            peak=own.value(PEAK),
            hue_only=bool(own.value(HUE_ONLY)),
            scheduler=str(own.value(SCHEDULER)) if SCHEDULER.name in own else None,
        )

    def __post_init__(self) -> None:
        """Refuse options that do not go together."""
        chain = self.operations.chain
        if self.files.output is None and not self.records.given:
            raise OptionError("give -o (--output), a file or a folder for the results")
        if self.records.printed + (self.files.output == paths.PIPE) > 1:
            raise OptionError(
                "standard output (-) can carry only one of -o, --measure and --objects"
            )
        if self.hue_only and chain.gives != "colours":
            raise OptionError(
                f"--hue-only needs colours, and {self.operations} gives {chain.gives}"
            )
        for name in [*self.records.given, *["within"] * (self.within is not None)]:
            if chain.gives != "a mask":
                raise OptionError(
                    f"--{name} needs a chain that ends in select, and {self.operations} does not"
                )
        is_unlearned = self.order_name not in (None, "learned")
        if chain.selector and is_unlearned and "above" not in self.operations.arguments:
            raise OptionError(
                f"{chain.selector} needs a learned order: give --foreground and --background, "
                "or --labels. With another order, give the rank to select --above"
            )

    @property
    def order_name(self) -> str | None:
        """The name of the order, if it comes from the options of `build`."""
        return self.order.options.order.name if isinstance(self.order, FromOptions) else None

    @property
    def uses_default_order(self) -> bool:
        """Whether the operators need an order, and no option chose or adjusted one."""
        is_default = isinstance(self.order, FromOptions) and not self.order.options.order.is_given
        return is_default and self.operations.chain.uses_order

    @property
    def output_folders(self) -> list[Path]:
        """The folders of results and overlays. Inside an input folder, they are not searched."""
        return [*self.files.output_folders, *filter(None, [self.records.overlay])]

    def input_folders(self) -> list[Path]:
        """List the folders that are searched for images, masks, examples or labels."""
        named = [self.mask, *(one for group in self._training_images() for one in group)]
        folders = [one.path for one in named if isinstance(one, FileOrFolder) and one.is_folder]
        return self.files.input_folders + folders

    def inputs(self) -> list[Read]:
        """List the files that the options name. `files` lists the images and their results."""
        found = [*self.order.inputs(self.output_folders), *self.operations.files]
        found += reads("--mask", self.mask) + reads("--within", self.within)
        examples, labels = self._training_images()
        if examples and labels and self.output_folders and self.input_folders():
            # Training does search the output folders, so whatever it pairs there is an input.
            with redirect_notices(lambda text: None):
                for example, label in pairs_of(examples, labels):
                    found += _read_of("--examples", example) + _read_of("--labels", label)
        return found

    def _training_images(self) -> tuple[Sequence[ImageSource], Sequence[ImageSource]]:
        if not isinstance(self.order, FromOptions):
            return (), ()
        values = self.order.options.order.values
        return values.value(learned.EXAMPLES) or (), values.value(learned.LABELS) or ()


def _read_of(role: str, image: object) -> list[Read]:
    return [(image, role)] if isinstance(image, Path) else []


def _order_keywords(
    keywords: Options, operations: Operations, files: Files, describes_mask: bool
) -> Options:
    """Return the keywords that choose the order and the gamut."""
    names = {*recipe.all_options(), *(option.name for option in order_source.OPTIONS)}
    if describes_mask:
        names.remove("classes")
    if parsing.fold(str(keywords.get("order"))) != "distance":
        names -= operators.options_taken(operations.operators)
    chosen = {name: value for name, value in keywords.items() if name in names}
    labels = parse_options(chosen, [learned.LABELS]).value(learned.LABELS) or ()
    if any(isinstance(one, FileOrFolder) and one.is_folder for one in labels):
        chosen.setdefault("examples", files.images)
    return chosen
