"""Answer the question of whether a gamut needs its own table, or can use the one for sRGB."""

import re
from dataclasses import replace

import lutmorph
from lutgen import orders
from lutgen.gamut.recipe import resolve_gamut
from lutgen.studies import image_measures, on_image, provenance, rank_movement
from lutgen.studies.image_measures import NOTICEABLE, Change
from lutgen.studies.outside import LoadedImage
from lutgen.studies.rank_movement import SIMILAR
from lutgen.studies.section import Columns, Drawing, Finding, Part, Section
from lutgen.studies.subject import Subject, Surface, short_name
from lutgen.studies.wording import percent
from lutgen.tables import cache
from lutgen.tables.exact import Exact
from lutgen.tables.recipe import Recipe
from lutmorph import Order

FIGURE = "own-table"
_TITLE = "Does this {} need its own table?"
_TEXT = (
    "lutgen filters an image by looking up the rank of each RGB value in a table, and its default "
    "table assumes that the values are sRGB. In another gamut the same values are different "
    "colours, so they should be ranked differently. That matters only for images whose values are "
    "in this gamut. For sRGB images, use the sRGB table, whatever device they are shown on.\n\n"
    "Here, this gamut's table is compared with an sRGB table that has the same settings. As a rule "
    f"of thumb, the sRGB table is close enough if τ is at least {SIMILAR}, which is about the "
    "difference between the sRGB curve and a gamma of 2.2."
)


def _in_srgb(recipe: Recipe) -> Recipe:
    return replace(recipe, gamut=resolve_gamut({}))


def applies_to(subject: Subject) -> bool:
    """Tell whether the gamut differs from sRGB."""
    # The order is replaced, since the fingerprint of a key function needs the function's file.
    plain = Recipe("potential", subject.recipe.gamut, {})
    return plain.fingerprint() != _in_srgb(plain).fingerprint()


def against_srgb(subject: Subject, loaded: LoadedImage | None, image_word: str | None) -> Part:
    """Compare a table with the same order in sRGB. ``image_word`` is the image in a command."""
    srgb_order: Order
    if subject.recipe.order in orders.known():
        srgb_recipe = _in_srgb(subject.recipe)
        srgb_table = cache.found_or_built(srgb_recipe)
        tau = rank_movement.kendall_tau(subject.table, srgb_table)
        srgb_order = srgb_table if subject.given_table else Exact(srgb_recipe)
    else:  # a user's key function sees only RGB values, so the gamut cannot affect it
        tau, srgb_order = 1.0, subject.order

    summary = {"kendall_tau": tau}
    rows = {
        "Kendall's τ against the sRGB table": f"{tau:.4f}",
        "Pairs of colours that are ranked differently": percent(rank_movement.disagreement(tau)),
    }
    finding = _verdict(subject, tau)
    figures = {}
    if loaded:
        change, figures[FIGURE] = _closings(loaded, subject.order, srgb_order)
        summary["closing_changed_share"] = change.changed_share
        summary["closing_noticeable_share"] = change.noticeable_share
        rows["Pixels that differ in a 5 × 5 closing"] = percent(change.changed_share)
        rows[f"Pixels that differ by more than {NOTICEABLE} ΔE"] = percent(change.noticeable_share)
        finding += (
            f" In a closing of {loaded.name}, {percent(change.changed_share)} of the pixels "
            "depend on which table is used."
        )
    title = _TITLE.format("device" if subject.is_device else "gamut")
    table: Columns = {"Measure": list(rows), "Value": list(rows.values())}
    section = Section(
        title,
        _TEXT,
        figures,
        tables=[table],
        commands_text="To filter an image with this gamut's own table, run the following.",
        commands=_commands(subject, image_word or "photo.png"),
    )
    return Part({"srgb_table": summary}, [Finding(finding, title)], [section])


def impossible(surface: Surface) -> Part:
    """Explain that a device which was measured only on the cube's surface can have no table."""
    text = (
        "That cannot be decided from these measurements. A table ranks every RGB colour, so "
        "building one needs patches from inside the RGB cube, including greys. Measure such a "
        "chart, or study the device's ICC profile."
    )
    section = Section(_TITLE.format("device"), text)
    return Part({}, [Finding(surface.why_no_table(), section.title)], [section])


def _verdict(subject: Subject, tau: float) -> str:
    name = short_name(subject)
    if subject.source and subject.source.has_gap:
        return f"These patches are too sparse to tell whether {name} needs its own table."
    if tau == 1:
        return f"{name} does not need its own table: the sRGB table ranks colours in the same way."
    verdict = (
        f"For filtering images, {name} probably does not need its own table."
        if tau >= SIMILAR
        else f"{name} needs its own table, if you filter images whose RGB values are in its gamut."
    )
    return (
        f"{verdict} The sRGB table ranks {percent(rank_movement.disagreement(tau))} of all pairs "
        f"of colours differently (Kendall's τ = {tau:.3f})."
    )


def _closings(loaded: LoadedImage, own: Order, srgb: Order) -> tuple[Change, Drawing]:
    """Close an image with both orders, and measure and draw the difference."""
    first, second = (lutmorph.closing(loaded.pixels, order=order) for order in (own, srgb))
    panels = {
        "With its own table": on_image.shown(first, own.gamut),
        "With the sRGB table": on_image.shown(second, own.gamut),
    }
    caption = (
        f"The centre of {loaded.name} after a 5 × 5 closing with each table. Here and in the "
        "other filtered images, its RGB values are taken as colours of this gamut."
    )
    change = image_measures.change_between(first, second, own.gamut)
    return change, Drawing(caption, "gallery", (panels, 2))


def _commands(subject: Subject, image: str) -> list[str]:
    """Return the commands that build the table, unless its file exists, and then use it."""
    commands = []
    table = subject.origin.table_word
    if table is None:
        name = re.sub(r"\.[a-z]\w{1,3}$", "", short_name(subject).lower())  # drop a file's suffix
        stem = re.sub(r"\W+", "-", name).strip("-")[:40].rstrip("-")
        table = f"{stem or 'table'}.h5"
        words = subject.origin.build_words
        commands.append(provenance.command("build", *(words or ["table.toml"]), "-o", table))
    use = "morph", "close", image, "-o", "closed.png", "--lut", table
    return [*commands, provenance.command(*use)]
