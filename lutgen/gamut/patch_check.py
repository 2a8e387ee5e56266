"""Check measured patches before anything is computed from them.

Repeats must agree, each patch must agree with its neighbours, and the patches must cover the RGB
cube. outliers/ judges the readings; this module acts on its verdicts, and words the result.
"""

import numpy as np

from lutgen.errors import Refusal
from lutgen.gamut import outliers
from lutgen.gamut.outliers import repeats
from lutgen.gamut.outliers.comparison import Comparison, Suspect
from lutgen.gamut.patch_report import Outlier, PatchCheck
from lutgen.gamut.readings import Readings
from lutmorph.internal import Array

# No point of the unit RGB cube may be further than this from a patch. For a lattice of 4 × 4 × 4
# patches the distance is 0.29, and for ramps alone it is over 0.5.
LARGEST_GAP = 0.35
# If more readings than this fraction are bad, the rest cannot be trusted either.
_MOST_DROPPED = 0.1
_MOST_ROUNDS = 25
# In ΔE. The noisiest real display had a median leave-one-out error of 2.4.
_LARGEST_MEDIAN_ERROR = 10
_NOTABLE_WHITE_SPREAD = 0.02
_WORST_LISTED = 5
_WARNED_SINGLY = 3
_MOST_LINES_NAMED = 30


def are_on_the_surface(rgb: Array) -> bool:
    """Tell whether no patch lies inside the RGB cube."""
    return not ((rgb > 0) & (rgb < 1)).all(axis=1).any()


def check(readings: Readings, warnings: list[str]) -> tuple[Readings, PatchCheck]:
    """Return the good readings and a report, and add to ``warnings``. Raise for a bad corner."""
    gap = _describe_gap(readings)
    # Beside a gap every prediction is unsure, so only large errors can be judged.
    comparison, dropped, doubtful = _without_bad_readings(readings, only_large=bool(gap))
    problems = [*_describe_dropped(dropped), *map(_describe_doubt, doubtful), *gap]
    warnings.extend(problems)
    summary = [f"{text[0].upper()}{text[1:]}." for text in problems]
    if not gap:
        summary.append(
            f"Each of the {len(comparison.rgb):,} patches was predicted from the others: the "
            f"median error is {comparison.median_error:.2f} ΔE, and the largest "
            f"{comparison.errors.max():.1f} ΔE."
        )
    summary += _describe_white(comparison.readings)
    worst = [Outlier(one.line, one.rgb, round(one.delta_e, 2), True) for one in dropped]
    for patch in np.argsort(-comparison.errors, kind="stable")[:_WORST_LISTED].tolist():
        one = comparison.suspect(patch)
        worst.append(Outlier(one.line, one.rgb, round(one.delta_e, 2), False))
    return comparison.readings, PatchCheck(worst, summary, bool(gap))


def _without_bad_readings(
    readings: Readings, only_large: bool
) -> tuple[Comparison, list[Suspect], list[Suspect]]:
    """Drop bad readings until none is left. Also return those, and the ones that are doubtful."""
    most = _MOST_DROPPED * len(readings.lines)
    dropped: list[Suspect] = []
    for _ in range(_MOST_ROUNDS):
        comparison = Comparison(readings)
        median = comparison.median_error
        if median > _LARGEST_MEDIAN_ERROR:
            raise Refusal(
                f"its readings do not follow their RGB values: half are over {median:.0f} ΔE from "
                "what the other patches predict; the rows may be out of step with the chart"
            )
        found = outliers.find(comparison, only_large)
        bad = [one for one in found if one.is_bad]
        if not bad:
            return comparison, sorted(dropped), found
        if bad[0].corner and not bad[0].has_good_repeat:
            raise Refusal(
                f"{_describe(bad[0])}; it is a corner of the RGB cube and has no good repeat, so "
                "it cannot be dropped; measure it again"
            )
        dropped += bad
        if len(dropped) > most:
            break
        readings = readings.without([row for one in bad for row in one.rows])
    raise Refusal(
        f"too many readings disagree with the others, such as {_lines(dropped)}; "
        "measure the chart again"
    )


def _rgb_text(rgb: tuple[float, ...]) -> str:
    return "RGB " + ", ".join(f"{value:g}" for value in rgb)


def _describe(one: Suspect) -> str:
    patch = f"{one.corner} ({_rgb_text(one.rgb)})" if one.corner else _rgb_text(one.rgb)
    other = "its repeats" if one.has_good_repeat else "what the other patches predict"
    text = f"line {one.line}: the reading of {patch} is {one.delta_e:.1f} ΔE from {other}"
    if one.delta_e < repeats.LIMIT:  # too little to speak for itself
        text += f", which changes the gamut's volume by about {abs(one.volume_change):.1%}"
    return text


def _describe_doubt(one: Suspect) -> str:
    return f"{_describe(one)}; it may be right, so it is kept, but should be measured again"


def name_lines(lines: list[int]) -> str:
    """Return "line 7" or "lines 7, 12", cut short if there are many."""
    more = len(lines) - _MOST_LINES_NAMED
    named = ", ".join(map(str, lines[:_MOST_LINES_NAMED]))
    return f"line{'s' * (len(lines) > 1)} {named}" + f" and {more} more" * (more > 0)


def _lines(suspects: list[Suspect]) -> str:
    return name_lines(sorted(one.line for one in suspects))


def _describe_dropped(dropped: list[Suspect]) -> list[str]:
    if len(dropped) <= _WARNED_SINGLY:
        return [f"{_describe(one)}, so it is dropped" for one in dropped]
    largest = max(one.delta_e for one in dropped)
    return [
        f"{len(dropped)} readings are up to {largest:.0f} ΔE from their repeats or from what the "
        f"other patches predict, so they are dropped: {_lines(dropped)}"
    ]


def _describe_white(readings: Readings) -> list[str]:
    """Return a sentence if the white, to which every colour is relative, limits the accuracy."""
    luminances = readings.xyz[(readings.rgb == 1).all(axis=1), 1]
    effect = "an error of 1% in the white's luminance changes the volume by 1%"
    if len(luminances) == 1:
        return [f"White has only one good reading, and {effect}."]
    spread = np.ptp(luminances) / (luminances.mean() or 1)
    if spread < _NOTABLE_WHITE_SPREAD:
        return []
    return [f"The readings of white differ by up to {spread:.1%} in luminance, and {effect}."]


def _describe_gap(readings: Readings) -> list[str]:
    """Return a warning if some part of the cube, or of its surface, is far from every patch."""
    from scipy.spatial import KDTree

    probes = np.indices((21,) * 3).reshape(3, -1).T / 20
    region = "the RGB cube"
    if are_on_the_surface(readings.rgb):
        probes = probes[(probes % 1 == 0).any(axis=1)]
        region = "the surface of the RGB cube"
    distances = KDTree(readings.rgb).query(probes)[0]
    if distances.max() <= LARGEST_GAP:
        return []
    extent = "most" if np.median(distances) > LARGEST_GAP / 3 else "part"
    furthest = _rgb_text(readings.as_written(probes[distances.argmax()]))
    return [
        f"{extent} of {region} was not measured: there is no patch near {furthest}; the colours "
        "there, the volume and the coverage are estimates of unknown accuracy"
    ]
