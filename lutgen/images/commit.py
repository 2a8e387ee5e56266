"""Put a finished image in place: write it beside the target, verify it, and rename it."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO, NamedTuple

from lutgen.errors import Refusal, notice
from lutgen.images import side_files
from lutgen.images.blame import reading
from lutgen.images.details import Output
from lutgen.images.formats import ZARR, format_for
from lutgen.images.frame import Input
from lutmorph.internal import replacing


class Place(NamedTuple):
    """What a run's plan knows about the destination of one image."""

    beside: Sequence[Path] = ()  # the side files that are there now
    # Raises an error if a side file that the plan did not foresee must not be written.
    check_side_file: Callable[[Path], None] = lambda path: None
    replaced: Input | None = None  # the input that is there now, if it is the image's own
    exists: bool = False  # whether any file is there now
    report_format_warnings: bool = True  # False if one warning has covered the whole run
    before_rename: Callable[[], object] = lambda: None
    unsynced: list[Path] | None = None  # the new files that the run will sync together


def _objection(output: Output, read_back: Callable[[], Iterable[str]]) -> str:
    """Return the reason why a result must not replace its input, or an empty string."""
    losses = "; ".join(dict.fromkeys(output.left_out(previews=False) + output.changes))
    if losses:
        return f"the result would lose something ({losses})"
    try:
        with reading(Path("the result")):
            found = "; ".join(dict.fromkeys(read_back()))
    except ValueError as error:
        return f"lutgen cannot read back {error}"
    return found and f"the result, read back, differs from the intended image in {found}"


def commit(
    output: Output,
    place: Place,
    write: Callable[[BinaryIO | Path], None],
    differences: Callable[[Input], Iterable[str]],
) -> None:
    """Write an image and its side files, so that a failure leaves everything as it was.

    ``write`` receives an open file, or a folder for Zarr. A result that will replace its input is
    first read back by ``differences``, which names anything that was not written as intended.
    """
    side_file_warnings: list[str] = []
    with ExitStack() as sides, ExitStack() as image:
        if format_for(output.path) is ZARR:
            from lutgen.images.codecs import zarr

            part = image.enter_context(zarr.replacing_folder(output.path))
            write(part)
        else:
            file = image.enter_context(replacing(output.path, unsynced=place.unsynced))
            write(file)
            file.flush()
            part = Path(file.name)
        if place.replaced:
            result = Input(part, place.replaced.limit, place.replaced.bands, is_quiet=True)
            objection = _objection(output, lambda: differences(result))
            if objection:
                raise Refusal(
                    f"{output.path} is not overwritten, because {objection}; write to another file"
                )
        changes = side_files.changes_beside(
            output, place.beside, bool(place.replaced), side_file_warnings.append
        )
        for path, content in changes.items():
            place.check_side_file(path)
            if content is not None:
                side = sides.enter_context(replacing(path, follows_link=False))
                side.write(content)
                side.flush()
        place.before_rename()
    for path in (path for path, content in changes.items() if content is None):
        path.unlink(missing_ok=True)
    remarks = dict.fromkeys(output.changes + output.remarks * place.report_format_warnings)
    if output.left_out():
        remarks[f"left out: {'; '.join(output.left_out())}"] = None
    for text in [*(f"{output.path}: {remark}" for remark in remarks), *side_file_warnings]:
        notice(text)
