"""The findings that open a coverage report."""

from collections.abc import Iterator, Sequence

from lutgen.studies import coverage
from lutgen.studies.coverage_report.devices import Device
from lutgen.studies.coverage_report.request import RINGS
from lutgen.studies.coverage_report.survey import Survey
from lutgen.studies.outside import DIFFUSE_WHITE, describe_hdr
from lutgen.studies.section import Finding
from lutgen.studies.wording import listed, percent

# The titles of the sections that findings link to.
TABLE, IMAGES, THUMBNAILS = "Volume and coverage", "Images", "Thumbnails"
# The findings count the images that have more than this fraction of their pixels outside.
_NOTABLE_SHARE = 0.05
_MOST_NAMED = 3


def of(survey: Survey) -> list[Finding]:
    """Say which gamut is best for what, and which images it cannot show."""
    # A standard space that was given for reference would trivially win at covering itself.
    devices = [one for one in survey.devices if not one.is_named_space] or survey.devices
    findings = [Finding(text, TABLE) for text in caveats(devices)]
    findings += _of_one(devices[0]) if len(devices) == 1 else _of_several(devices)
    if survey.images:
        findings += [Finding(text, THUMBNAILS) for text in _of_images(survey)]
        findings += [Finding(text, IMAGES) for text in (*_of_shadows(survey), *_of_hdr(survey))]
    return findings


def caveats(devices: Sequence[Device]) -> list[str]:
    """Say whose figures are not to be trusted."""
    return [
        f"The figures for {device.name} are estimates: much of its RGB cube was not measured."
        for device in devices
        if device.is_estimate
    ]


def _volume(device: Device) -> str:
    relative = device.volume / coverage.standard_solid("srgb").volume
    return f"{device.volume:,.0f} ΔE³, or {relative:.2f} times that of sRGB"


def _of_one(device: Device) -> Iterator[Finding]:
    shares = (
        f"{percent(device.coverage[space]['volume'])} of {title}"
        for space, title in coverage.REFERENCES.items()
    )
    yield Finding(f"By volume, {device.name} covers {listed(shares)}.", TABLE)
    yield Finding(f"Its volume is {_volume(device)}.", RINGS)


def _of_several(devices: Sequence[Device]) -> Iterator[Finding]:
    smallest, *_, largest = sorted(devices, key=lambda device: device.volume)
    if largest.volume < 1.005 * smallest.volume:
        yield Finding(f"The gamuts have nearly the same volume: about {_volume(largest)}.", RINGS)
    else:
        yield Finding(
            f"{largest.name} has the largest volume: {_volume(largest)}. "
            f"{smallest.name} has the smallest: {_volume(smallest)}.",
            RINGS,
        )
    # Spaces that have the same winners share one sentence.
    won: dict[tuple[str, ...], list[str]] = {}
    for space, title in coverage.REFERENCES.items():
        shares = {device.name: round(device.coverage[space]["volume"], 3) for device in devices}
        best = max(shares.values())
        winners = tuple(name for name, share in shares.items() if share == best)
        won.setdefault(winners, []).append(f"{title} ({best:.1%})")
    for winners, spaces in won.items():
        verb = "has" if len(winners) == 1 else "tie for"
        yield Finding(f"{listed(winners)} {verb} the best coverage of {listed(spaces)}.", TABLE)


def _of_images(survey: Survey) -> Iterator[str]:
    """Summarise the images on the best few devices, and on the worst."""
    best_first = sorted(
        range(len(survey.devices)),
        key=lambda index: sum(image.tallies[index].share for image in survey.images),
    )
    del best_first[_MOST_NAMED:-1]
    return (_on_device(survey, index) for index in best_first)


def _of_shadows(survey: Survey) -> Iterator[str]:
    """Point out the clearest case in which a device's black is what puts pixels outside."""
    image, device, tally = max(survey.pairings(), key=lambda one: one.tally.darker_share)
    if tally.darker_share > 0.01:
        yield (
            f"In {image.name}, {percent(tally.darker_share)} of the pixels are outside because "
            f"they are darker than the black of {device.name}. Printing software usually lightens "
            "such shadows to fit; add --black-point-compensation to allow for that."
        )


def _of_hdr(survey: Survey) -> Iterator[str]:
    hdr = [image for image in survey.images if image.hdr]
    if len(hdr) > _MOST_NAMED:
        brighter = sum(image.tallies[0].brighter for image in hdr)
        yield (
            f"{len(hdr)} images are HDR, and were read with diffuse white at {DIFFUSE_WHITE} "
            f"cd/m². In all, {brighter:,} of their pixels are brighter, and count as outside."
        )
    else:
        yield from (f"{one.name} {describe_hdr(one.hdr, one.tallies[0])}." for one in hdr)


def _on_device(survey: Survey, index: int) -> str:
    """Summarise all the images on one device."""
    name = survey.devices[index].name
    worst = max(survey.images, key=lambda image: image.tallies[index].share)
    tally = worst.tallies[index]
    count = len(survey.images)
    if not tally.outside:
        return f"{name} can show all of {worst.name if count == 1 else f'the {count} images'}."
    amount = f"{percent(tally.share)} of its pixels outside, by a median of "
    amount += f"{tally.median_distance:.1f} ΔE"
    if count == 1:
        return f"On {name}, {worst.name} has {amount}."
    notable = sum(image.tallies[index].share > _NOTABLE_SHARE for image in survey.images)
    return (
        f"On {name}, {notable or 'none'} of the {count} images {'have' if notable > 1 else 'has'} "
        f"more than {_NOTABLE_SHARE:.0%} outside. The worst is {worst.name}, with {amount}."
    )
