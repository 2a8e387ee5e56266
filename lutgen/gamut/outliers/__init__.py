"""Find the readings that disagree with their repeats or with the other patches.

A reading is suspect if its error is large in ΔE, or if the error is small but changes the gamut's
volume. The second test matters for isolated patches, and for the white, where 1 ΔE of lightness is
2.6% of the volume. A suspect is either surely bad, or only doubtful. docs/tables.md has the limits.
"""

from lutgen.gamut.outliers import neighbours, repeats, white
from lutgen.gamut.outliers.comparison import Comparison, Suspect


def find(comparison: Comparison, only_large: bool) -> list[Suspect]:
    """Return the clearest bad readings, or if there are none, all the doubtful ones.

    A bad reading also makes the patches around it look wrong, so the caller should drop those
    that are returned and compare again. A corner with no good repeat is returned alone.
    """
    among_repeats = repeats.suspects(comparison)
    bad = [one for one in among_repeats if one.is_bad] or neighbours.large_errors(comparison)
    if bad or only_large:
        return bad
    small = neighbours.small_errors(comparison)
    if small and small[0].is_bad:
        return small
    small = white.checked_by_addition(comparison, small)
    doubtful = neighbours.doubtful_corners(comparison) + among_repeats + small
    return list({one.line: one for one in doubtful}.values())
