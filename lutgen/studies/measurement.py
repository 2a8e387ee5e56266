"""The section of a study on how well a device's measured patches support its results."""

from lutgen.gamut.sources import Source
from lutgen.studies.section import Finding, Part


def quality(source: Source | None, fit_error: list[float] | None) -> Part:
    """Report the accuracy of the fit to a device's patches, if there is one."""
    if not fit_error:
        return Part()
    mean, most = fit_error
    text = (
        f"The model of the device predicts held-out patches to {mean:.2f} ΔE on average, and "
        f"{most:.1f} ΔE at worst."
    )
    return Part({}, [Finding(text)])
