"""Choose the files that ``lutgen build`` writes, and check them before any work."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from lutgen.base.options import Options
from lutgen.errors import OptionError
from lutgen.plan import Plan, SharedName
from lutgen.tables.exports import is_export
from lutgen.tables.request import BuildRequest


def plan_command(
    files: Sequence[Path], keywords: Options, max_bytes: int
) -> dict[Path, BuildRequest]:
    """Return the requests of ``lutgen build`` by the files that they write, which are checked."""
    sources: Sequence[Path | None] = files or [None]
    requests = [BuildRequest.parse(source, keywords, max_bytes) for source in sources]
    plan = Plan(read for request in requests for read in request.inputs())
    output = str(keywords.get("output") or "")
    to_folder = bool(output) and (len(requests) > 1 or output.endswith(("/", os.sep)))
    planned = {}
    for request in requests:
        target = Path(request.output or "")
        is_typed = bool(request.output) and not (to_folder or target.is_dir())
        if not is_typed:
            usual = _default_path(request)
            target = target / usual.name if request.output else usual
        role = f"the table of {request.file}" if request.file else "the table"
        try:
            plan.writes(target, role, None if is_typed else partial(is_export, kind="h5"))
        except SharedName as error:
            raise OptionError(str(error)) from None
        planned[target] = request
    return planned


def _default_path(request: BuildRequest) -> Path:
    if request.file:
        return request.file.path.with_suffix(".h5")
    return Path("luts", f"{request.recipe.default_name()}.h5")
