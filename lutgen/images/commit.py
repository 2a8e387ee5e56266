"""The one way in which an image takes its place: staged, read back, and renamed."""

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
    """What the plan of a run knows of the place where an image goes."""

    beside: Sequence[Path] = ()  # the side files that are there now
    # It raises unless a side file that only GDAL knew of may be written too.
    check_side_file: Callable[[Path], None] = lambda path: None
    replaced: Input | None = None  # the input that is there now, if it is the image's own
    exists: bool = False  # whether any file is there now
    report_format_warnings: bool = True  # unless one notice has said them for the whole run
    before_rename: Callable[[], object] = lambda: None
    unsynced: list[Path] | None = None  # the new files that the run will sync together


def _objection(output: Output, read_back: Callable[[], Iterable[str]]) -> str:
    """Say why a result must not replace its input; or nothing."""
    losses = "; ".join(dict.fromkeys(output.left_out(previews=False) + output.changes))
    if losses:
        return f"the result would lose something ({losses})"
    try:
        with reading(Path("the result")):
            found = "; ".join(dict.fromkeys(read_back()))
    except ValueError as error:
        return f"lutgen cannot read back {error}"
    return found and f"the result, read back, differs from what was meant in {found}"


def commit(
    output: Output,
    place: Place,
    write: Callable[[BinaryIO | Path], None],
    differences: Callable[[Input], Iterable[str]],
) -> None:
    """Write an image with its side files, so that a failure leaves all as it was.

    ``write`` gets a file, or a folder for Zarr. A result that is to replace its input is read
    back by ``differences``, which names whatever is not as it was meant.
    """
    said: list[str] = []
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
                    f"{output.path} is not overwritten, as {objection}; write to another file"
                )
        changes = side_files.changes_beside(output, place.beside, bool(place.replaced), said.append)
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
    for text in [*(f"{output.path}: {remark}" for remark in remarks), *said]:
        notice(text)
