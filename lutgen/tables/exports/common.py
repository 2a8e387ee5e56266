"""The description of an export format, and the checks that several formats share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from lutgen.errors import OptionError, notice
from lutgen.tables.either_kind import compact_of
from lutmorph import Gamut, Table, TableError
from lutmorph.internal import are_alike, best_fit, distance_between, srgb

SIZE_RULE = "size goes with a compact table, or with a cube, where it runs from 2 to 256"


@dataclass(frozen=True)
class ExportFormat:
    """One file format in which a table can be written."""

    name: str
    suffix: str
    # A regular expression that matches the start of a file that lutgen wrote in this format.
    signature: bytes
    # Takes the table, the path and the size. Returns the table that the file now holds.
    write: Callable[[Table, Path, int | None], Table]
    # These two are set for a format that `lutgen.load` reads by itself.
    magic: bytes = b""
    read: Callable[[Path], Table] | None = None


def check_full(table: Table, format_name: str, size: int | None = None) -> None:
    """Refuse a compact or damaged table, and a size for a format that has none."""
    if compact_of(table):
        raise TableError(
            f"the format {format_name} needs true ranks, and a compact table has none; "
            "use the full table"
        )
    if size is not None:
        raise OptionError(SIZE_RULE)
    table.verify()


def warn_of_lost_threshold(table: Table, format_name: str) -> None:
    """Report a learned order's threshold, for a format that cannot store it."""
    if table.threshold is not None:
        notice(
            f"{format_name} has no place for the threshold; "
            f"the foreground ranks above {table.threshold}"
        )


def warn_of_lost_gamut(table: Table) -> None:
    """Warn if ΔE will change, for a format whose readers assume sRGB."""
    if _is_approximated(table.gamut) or not are_alike(table.gamut, srgb()):
        _warn_of_delta_e(table.gamut, srgb(), "sRGB")


def warn_of_fitted_gamut(table: Table) -> None:
    """Warn if ΔE will change, for a format from which C and JavaScript read only a matrix."""
    if _is_approximated(table.gamut):
        source = "the matrix that fits it best, in C and JavaScript"
        _warn_of_delta_e(table.gamut, best_fit(table.gamut), source)


def _is_approximated(gamut: Gamut) -> bool:
    """Return whether the gamut's matrix and curve are only a fit to it."""
    return distance_between(gamut, best_fit(gamut))[1] > 0


def _warn_of_delta_e(gamut: Gamut, substitute: Gamut, source: str) -> None:
    mean, most = distance_between(gamut, substitute)
    notice(
        f"the order is exported for the table's own gamut, but ΔE will come from {source}; "
        f"that is off by {mean:.1f} ΔE on average and {most:.0f} at most"
    )
