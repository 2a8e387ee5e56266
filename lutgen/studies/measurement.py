"""The section of a study on how far a device's measured patches can be trusted."""

import math
from collections.abc import Sequence

from lutgen.gamut.patch_report import PatchCheck
from lutgen.gamut.sources import Source
from lutgen.studies.section import Columns, Finding, Part, Section

TITLE = "Quality of the measurements"
_METHOD = (
    "Each reading is compared with its repeats, and with the colour that the other patches predict "
    "for it. The table lists any readings that were dropped, and then the least consistent of "
    "those that were kept, with their lines in the file. Measure these first if you repeat any."
)
_GAP = (
    "Large parts of the RGB cube were not measured, so the colours there are estimated and the "
    "accuracy of this report is unknown. Measure a chart that covers the whole cube before you "
    "quote any of the figures below."
)


def added_to(results: Part, source: Source | None, fit_error: Sequence[float] | None) -> Part:
    """Add the quality of the patches to a study's results: first, if it puts them in doubt."""
    part = _quality(source.check if source else None, fit_error)
    return part + results if source and source.has_gap else results + part


def _quality(check: PatchCheck | None, fit_error: Sequence[float] | None) -> Part:
    """Report what the checks of a device's patches found. A profile or a space adds nothing."""
    if check is None:
        return _of_stored_fit(fit_error) if fit_error else Part()
    paragraphs = [" ".join(check.summary), _METHOD]
    if check.has_gap:
        paragraphs.append("These errors say nothing about the colours that were not measured.")
    elif fit_error:
        paragraphs.append(f"The device's other colours are interpolated. {_held_out(fit_error)}")
    table: Columns = {
        "Line": [str(one.line) for one in check.worst],
        "RGB": [", ".join(f"{value:g}" for value in one.rgb) for one in check.worst],
        "Error (ΔE)": [f"{one.delta_e:.2f}" for one in check.worst],
        "Reading": ["dropped" if one.is_dropped else "kept" for one in check.worst],
    }
    worst = [
        {"line": one.line, "rgb": list(one.rgb), "delta_e": one.delta_e, "dropped": one.is_dropped}
        for one in check.worst
    ]
    section = Section(TITLE, "\n\n".join(paragraphs), tables=[table])
    return Part({"worst_patches": worst}, [Finding(_finding(check), TITLE)], [section])


def _finding(check: PatchCheck) -> str:
    text = _GAP
    if not check.has_gap:
        worst = max((one for one in check.worst if not one.is_dropped), key=lambda one: one.delta_e)
        bound = max(math.ceil(10 * worst.delta_e), 1) / 10
        text = (
            f"Every patch that was used is within {bound:.1f} ΔE of what the "
            f"others predict; the worst is on line {worst.line}."
        )
    dropped = sum(one.is_dropped for one in check.worst)
    if dropped:
        what = "One bad reading was" if dropped == 1 else f"{dropped} bad readings were"
        text += f" {what} dropped."
    return text


def _held_out(fit_error: Sequence[float]) -> str:
    mean, largest = fit_error
    return (
        f"When a fifth of the patches were held out of the fit, it predicted them to {mean:.2f} ΔE "
        f"on average, and {largest:.1f} ΔE at worst."
    )


def _of_stored_fit(fit_error: Sequence[float]) -> Part:
    """Describe a table or a recipe that was fitted to patches, which are no longer at hand."""
    text = (
        f"This gamut was fitted to measured patches. {_held_out(fit_error)} That says nothing "
        "about colours far from every patch, or about a bad reading. To check for those, study "
        "the file of patches itself."
    )
    return Part(sections=[Section(TITLE, text)])
