"""Write a report's folder without losing a file that is not the report's.

The page records a digest of every file that was written beside it. The next report in that folder
can therefore tell which files are left over from this one, and whether anyone has edited them.
"""

import hashlib
import html
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from lutgen.base.inputs import Read
from lutgen.errors import OptionError, notice
from lutgen.plan import Plan
from lutgen.studies.page import Page
from lutmorph.internal import replacing

PAGE = "report.html"
_RECORD = '<meta name="lutgen-file" content="{digest} {name}">'
# The digest that is recorded for a leftover file that must not be removed.
_KEEP = "-"
_MARKS = {".png": b"Software\0Matplotlib", ".toml": b"order = "}


@dataclass(frozen=True)
class _EarlierReport:
    """What the page that is already in a folder says about the files beside it."""

    exists: bool
    digests: Mapping[str, str]  # by file name
    has_record: bool  # earlier releases only linked to their files

    @classmethod
    def in_folder(cls, folder: Path) -> "_EarlierReport":
        page = folder / PAGE
        text = page.read_text("utf-8", "replace") if os.path.isfile(page) else ""
        if 'class="lutgen"' not in text:
            return cls(False, {}, False)
        linked = dict.fromkeys(re.findall(r'<a href="([^"]+)">', text), _KEEP)
        record = re.findall(_RECORD.format(digest=r"(\S+)", name='([^"]+)'), text)
        digests = linked | {html.unescape(name): digest for digest, name in record}
        return cls(True, digests, bool(record))

    def may_have_written(self, path: Path, new_content: bytes | None = None) -> bool:
        """Tell whether a file is of the kind that a report keeps under its name."""
        if path.is_symlink() or not self.exists:
            return False
        if path.suffix != ".csv":
            return _MARKS.get(path.suffix, b"") in path.read_bytes()
        if new_content is None:
            return path.name in self.digests or not self.has_record
        return path.read_bytes().partition(b",")[0] == new_content.partition(b",")[0]

    def is_unchanged(self, path: Path) -> bool:
        return not path.is_symlink() and _digest(path.read_bytes()) == self.digests[path.name]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _planned(
    folder: Path, files: Mapping[str, bytes | None], inputs: Sequence[Read], earlier: _EarlierReport
) -> Plan:
    plan = Plan(inputs)
    plan.writes(folder / PAGE, "the report", earlier.may_have_written)
    for name, content in files.items():
        is_ours = partial(earlier.may_have_written, new_content=content)
        plan.writes(folder / name, "a file of the report", is_ours)
    return plan


def check(folder: Path, names: Iterable[str], inputs: Sequence[Read]) -> None:
    """Refuse, before any work, if the page or these files would replace an input or a user's file.

    A folder that cannot be written is reported here too.
    """
    _planned(folder, dict.fromkeys(names), inputs, _EarlierReport.in_folder(folder))


def write(folder: Path, page: Page, files: Mapping[str, bytes], inputs: Sequence[Read]) -> None:
    """Write the page and its files, and remove those that remain from an earlier report."""
    earlier = _EarlierReport.in_folder(folder)
    plan = _planned(folder, files, inputs, earlier)
    present = sorted(os.listdir(folder)) if earlier.exists else []
    stale = [folder / name for name in present if name in earlier.digests and name not in files]
    stale = [path for path in stale if path.is_file() and path.name != PAGE]
    kept = [path for path in stale if _is_input(plan, path) or not earlier.is_unchanged(path)]

    digests = {name: _digest(content) for name, content in files.items()}
    digests |= {path.name: _KEEP for path in kept}
    record = [_RECORD.format(digest=one, name=html.escape(name)) for name, one in digests.items()]
    document = page.document("\n".join(record)).encode(errors="backslashreplace")
    # The page comes first, because it marks the folder as a report's.
    for name, content in {PAGE: document, **files}.items():
        with replacing(folder / name) as file:
            file.write(content)
    for path in set(stale) - set(kept):
        path.unlink(missing_ok=True)
    if kept:
        notice(
            f"{folder} also holds files of an earlier report, which were kept because they may "
            f"have been edited or be in use: {', '.join(path.name for path in kept)}"
        )


def _is_input(plan: Plan, path: Path) -> bool:
    try:
        plan.check_unread(path, "removed")
    except OptionError:
        return True
    return False
