"""Filter files and folders: the command ``lutgen morph``, and the function `morph`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Unpack

from lutgen.base.options import with_options
from lutgen.errors import Refusal, notice, notices_at_the_end
from lutgen.images.formats import format_for
from lutgen.pipeline import operators, pipes
from lutgen.pipeline.batch import Batch, Task, tasks_of
from lutgen.pipeline.job import Job
from lutgen.pipeline.keywords import MorphKeywords
from lutgen.pipeline.order_source import PerImage
from lutgen.pipeline.overlays import is_overlay
from lutgen.pipeline.records import Records
from lutgen.pipeline.request import OPTIONS, MorphRequest
from lutgen.plan import Plan
from lutmorph.internal import PathLike


def morph(
    operators: str | Iterable[str],
    images: PathLike | Iterable[PathLike],
    output: PathLike | None = None,
    **options: Unpack[MorphKeywords],
) -> list[Path]:
    """Filter image files, as the command ``lutgen morph`` does.

    Warnings are of class `Notice`. A bad file does not stop the others: after the last file, one
    ValueError names all those that failed.

    Parameters
    ----------
    operators : str or list of str
        The operators to apply in turn, such as ``"open,close"``.
    images : path or list of paths
        Image files, or folders of them.
    output : path
        An image file, or a folder. It is optional with ``measure``, ``objects`` or ``overlay``.
    {options}

    Returns
    -------
    list of Path
        The images that were written.

    Notes
    -----
    The options of `build`, such as ``order`` and ``levels``, choose the order. ``lut`` and
    ``within`` may be tables, and ``footprint`` and the options that name an image may be arrays.

    Examples
    --------
    >>> import lutgen
    >>> from PIL import Image
    >>> Image.new("RGB", (40, 30), "teal").save("in.png")
    >>> [path.name for path in lutgen.morph("open", "in.png", "out.png", levels=8)]
    ['out.png']
    """
    request = MorphRequest.parse(operators, images, output, options)
    with planned(request) as batch, ExitStack() as stack:
        # While other threads work, a library of theirs could be changing the warning filters.
        if len(batch.tasks) > 1:
            stack.enter_context(notices_at_the_end())
        batch.run()
    failures = batch.failures
    if len(batch.tasks) == 1 and failures and failures[0].error:
        raise failures[0].error
    if failures:
        causes = "; ".join(map(str, failures))
        count = f"{len(failures)} of {len(batch.tasks)} images failed"
        raise Refusal(f"{count}: {causes}") from failures[0].error
    return [task.target for task in batch.tasks if task.target]


morph.__doc__ = with_options(morph.__doc__, (*operators.OPTIONS, *OPTIONS))


@contextmanager
def planned(request: MorphRequest) -> Iterator[Batch]:
    """Check every file that the request reads and writes, and yield the batch that is to run.

    However the block ends, the measurements of the finished images are written afterwards.
    """
    with pipes.spooled(request.files) as files:
        pairs = files.pairs(request.output_folders)
        plan = Plan(request.inputs(), request.input_folders())
        tasks = tasks_of(plan, files, pairs)
        connectivity = request.operations.arguments.get("connectivity", 8)
        records = Records.planned(plan, request.records, pairs, connectivity)
        for folder in request.output_folders:
            plan.check_nested_folder(folder, is_overlay, folder in request.files.output_folders)
        job = Job.load(request, pairs, records)

        order = request.order
        if isinstance(order, PerImage) and order.option == "examples" and len(pairs) > 1:
            notice(
                f"without --examples, the same labels are laid over each of the {len(pairs)} "
                "images to train it; give --examples, the image that they were drawn on"
            )
        if request.operations.chain.gives == "a mask" and not request.files.suffix:
            tasks = _warn_once_of_jpeg_masks(tasks)
        batch = Batch(job, tasks, request.scheduler)
        with records.writing_after(batch):
            yield batch


def _warn_once_of_jpeg_masks(tasks: list[Task]) -> list[Task]:
    """Give one warning for the run in place of one for each mask that keeps its JPEG's format."""
    if not any(task.target and format_for(task.target).name == "JPEG" for task in tasks):
        return tasks
    notice("JPEG is lossy, and adds greys to a mask; add --format png, or name a PNG")
    return [
        task._replace(place=task.place and task.place._replace(report_format_warnings=False))
        for task in tasks
    ]
