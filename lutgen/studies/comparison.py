"""How two tables' orders differ."""

import numpy as np

import lutmorph
from lutgen import images
from lutgen.errors import OptionError, notices_overheard
from lutgen.gamut.patches import Patches
from lutgen.gamut.recipe import describe
from lutgen.images.frame import MAX_PIXELS
from lutgen.plan import files_named
from lutgen.potential import cube
from lutgen.studies import coverage, gamut_shape, lighting, on_image, picture_measures, provenance
from lutgen.studies.report import Content, Report
from lutgen.studies.section import Columns, Row, Section, columns_of
from lutgen.studies.solid import Solid
from lutgen.studies.subject import Subject, request_of, subject_of, surface_finding
from lutgen.tables import correlation
from lutgen.tables.either_kind import compact_of
from lutgen.tables.recipe import unusual_options
from lutmorph import Table
from lutmorph.internal import COLOURS, Array, PathLike, lab_rows, progress

HUE_STEP, LIGHTNESS_STEP = 10, 5
TAU = (
    "Kendall's τ is 1 for equal orders and 0 for unrelated ones; two orders disagree on "
    "(1 − τ)/2 of all pairs of colours."
)
_SHAPE = 100 // LIGHTNESS_STEP, 360 // HUE_STEP
# A cell of fewer colours says little, so it is not named among those that move most.
_FEWEST = 1000


def _totals(lab: Array, shift: Array) -> Array:
    """By cell of hue and lightness: the colours, how far their ranks move, and how far up."""
    row = (lab[0] / LIGHTNESS_STEP).clip(0, _SHAPE[0] - 1).astype(np.intp)
    cells = row * _SHAPE[1] + (cube.hue(lab) / HUE_STEP).astype(np.intp) % _SHAPE[1]
    size = _SHAPE[0] * _SHAPE[1]
    return np.array([np.bincount(cells, values, size) for values in (None, np.abs(shift), shift)])


def _movement(first: Table, second: Table) -> tuple[Array, dict[str, Array]]:
    """The second table's ranks in the first one's order, and their moves as shares of all ranks."""

    def of_block(codes: slice, lab: Array) -> Array:
        shift = second.rank.ravel()[codes] - first.rank.ravel()[codes].astype(float)
        return _totals(lab, shift / COLOURS)

    if compact_of(first) or compact_of(second):
        colours, moved = correlation.sampled_ranks(first, second)
        shifts = (moved - np.arange(len(moved))) / len(moved)
        totals = _totals(lab_rows(first.gamut, colours), shifts) * (COLOURS / len(moved))
    else:
        moved = correlation.moved_ranks(first, second)
        totals = np.sum(cube.map_cube(of_block, first.gamut), axis=0)
    held = np.flatnonzero(totals[0])
    counts, moves, rises = totals[:, held]
    rows, columns = np.divmod(held, _SHAPE[1])
    return moved, {
        "hue_from": columns * HUE_STEP,
        "lightness_from": rows * LIGHTNESS_STEP,
        "colours": counts.astype(np.int64),
        "mean_move": moves / counts,
        "mean_rise": rises / counts,
    }


def _on_image(tables: tuple[Table, Table], image: Array) -> tuple[list[Row], Section]:
    rows: list[Row] = []
    maps = {}
    panels = {}
    gamut = tables[0].gamut
    count = int(picture_measures.visible(image).sum()) or 1
    for name in on_image.OPERATORS:
        a, b = (getattr(lutmorph, name)(image, order=table) for table in tables)
        gaps = gamut.delta_e(a, b)
        changed = gaps[(a != b).any(axis=2)]
        sizes = changed if changed.size else np.zeros(1)
        rows.append(
            {
                "operator": name,
                "changed_share": changed.size / count,
                "mean_delta_e": float(sizes.mean()),
                "p95_delta_e": float(np.percentile(sizes, 95)),
                "max_delta_e": float(sizes.max()),
            }
        )
        maps[name] = on_image.middle(gaps).copy()
        if name in ("erosion", "dilation"):
            panels[f"{name}, first table"] = on_image.shown(a, gamut)
            panels[f"{name}, second table"] = on_image.shown(b, gamut)
    text = (
        "Both results side by side, and then the ΔE between them, all in the first gamut. "
        "The ΔE figures are over the pixels that change."
    )
    figures = {"results": ("gallery", panels, 2), "changes": ("differences", maps)}
    return rows, Section("On the image", text, figures, {"changes": columns_of(rows)}, shown=True)


def _what_it_is(subject: Subject) -> str:
    stored = subject.table.recipe if subject.is_given else subject.recipe.as_dict()
    if "order" not in stored:
        return "an order with no recipe"
    options = ", ".join(unusual_options(stored))
    order = f"the {stored['order']} order" + (f" ({options})" if options else "")
    return f"{order} in {describe(stored)}" + (", compact" if compact_of(subject.table) else "")


def _commands(first: object, second: object, image: object) -> list[str]:
    commands = []
    files = []
    for source, stem in (first, "first"), (second, "second"):
        if not provenance.is_path(source):
            commands.append(provenance.command("build", f"{stem}.toml"))
        files.append(str(source) if provenance.is_path(source) else f"{stem}.h5")
    flags = [*provenance.image_flags(image), "-o", "comparison"]
    return [*commands, provenance.command("compare", *files, *flags)]


def _largest_moves(cells: dict[str, Array]) -> list[dict[str, float]]:
    sizes = cells["mean_move"] * (cells["colours"] >= _FEWEST)
    largest = []
    for i in np.argsort(-sizes, kind="stable")[:5]:
        if cells["mean_move"][i]:
            largest.append({name: column[i].item() for name, column in cells.items()})
    return largest


def _finding_of_move(cell: dict[str, float]) -> str:
    hue = cell["hue_from"]
    lightness = cell["lightness_from"]
    return (
        f"Hue {hue}–{hue + HUE_STEP}°, L* {lightness}–{lightness + LIGHTNESS_STEP}: "
        f"ranks move by {cell['mean_move']:.1%}."
    )


def _of_solids(subjects: list[Subject | Patches], labels: list[str]) -> Content:
    """Give the part of a comparison that needs no order."""
    solids = [
        Solid.of_patches(one) if isinstance(one, Patches) else Solid.of_gamut(one.table.gamut)
        for one in subjects
    ]
    a, b = (solid.under_d50() for solid in solids)
    covered = [a.share_in(b), b.share_in(a)]
    volumes: Columns = {
        "table": labels,
        "volume": [
            solid.volume if isinstance(one, Patches) else gamut_shape.volume(one.table.gamut)
            for one, solid in zip(subjects, solids, strict=True)
        ],
        "covered_share": covered,
        "volume_d50": [a.volume, b.volume],
    }
    text = (
        "These are each one's volume in ΔE³ under its own white, how much of it the other covers, "
        "and its volume under D50, where the two are laid over each other."
    )
    sections = [
        Section("The gamuts", text, series={"gamuts": volumes}, shown=True),
        coverage.slices_section({f"1: {labels[0]}": a, f"2: {labels[1]}": b}),
    ]
    finding = (
        f"The second gamut covers {covered[0]:.1%} of the first one's volume, "
        f"and the first {covered[1]:.1%} of the second's."
    )
    summary = {"covered_share": covered, "volume_d50": volumes["volume_d50"]}
    return Content(f"{labels[0]} against {labels[1]}", summary, [finding], sections)


def _add_orders(content: Content, first: Subject, second: Subject, labels: list[str]) -> None:
    a, b = first.table, second.table
    with progress.stage("comparing"):
        a.verify()
        b.verify()
        moved, cells = _movement(a, b)
        tau = correlation.kendall_tau(moved)
        rho = correlation.spearman_rho(moved)
    most = _largest_moves(cells)
    mean = float(np.average(cells["mean_move"], weights=cells["colours"]))
    content.summary.update(kendall_tau=tau, spearman_rho=rho, mean_move=mean, largest_moves=most)
    gamuts = [first.recipe.gamut, second.recipe.gamut]
    content.findings[:0] = [
        f"The first table, {labels[0]}, is {_what_it_is(first)}.",
        f"The second table, {labels[1]}, is {_what_it_is(second)}.",
        *lighting.caveats(gamuts),
        f"They disagree on {(1 - tau) / 2:.1%} of all pairs of colours. The rank correlations, "
        f"which are 1 for equal orders: Kendall's τ = {tau:.6f}, Spearman's ρ = {rho:.6f}.",
        f"A colour moves by {mean:.2%} of all ranks on average.",
        *map(_finding_of_move, most[:3]),
    ]
    if "white" in a.recipe and "white" in b.recipe:
        content.sections.append(lighting.section(gamuts)[0])
    content.sections.append(
        Section(
            "Where the ranks move",
            "By hue and lightness in the first gamut; grey cells hold no colour. A move is up or "
            "down, and a rise is a higher rank in the second table.",
            {"movement": ("movement", cells, HUE_STEP, LIGHTNESS_STEP)},
            {"movement": cells},
        )
    )


def _add_image(content: Content, tables: tuple[Table, Table], pixels: Array, name: str) -> None:
    rows, section = _on_image(tables, pixels)
    content.summary["image"] = rows
    content.findings.extend(
        f"{str(row['operator']).capitalize()} of {name}: {row['changed_share']:.1%} of pixels "
        f"change, by a mean ΔE of {row['mean_delta_e']:.1f}."
        for row in rows
    )
    content.sections.extend([on_image.overview(pixels, name, tables[0].gamut), section])


def compare(
    first: Table | PathLike,
    second: Table | PathLike,
    *,
    image: object = None,
    max_pixels: int = MAX_PIXELS,
) -> Report:
    """Measure how two gamuts overlap, and how their orders differ.

    It gives Kendall's τ and Spearman's ρ over all colours, and where the ranks move most. Hue,
    lightness and ΔE are those of the first gamut. With a compact table, a sample of a million
    colours stands for all.

    Parameters
    ----------
    first, second : Table or path
        Tables, recipes, ICC profiles or files of patches.
    image : array or path, optional
        Also give the share of this picture's results that differ, and by what ΔE.
    max_pixels : int
        Refuse an image of more pixels than this.

    Returns
    -------
    Report
        ``summary`` holds the numbers, and ``save(folder)`` writes the page and its figures.

    Examples
    --------
    >>> import lutgen
    >>> report = lutgen.compare(lutgen.table(), lutgen.table(levels=8))
    >>> sorted(report.summary)
    ['covered_share', 'kendall_tau', 'largest_moves', 'mean_move', 'spearman_rho', 'volume_d50']
    """
    labels = [on_image.name_of(first, "table 1"), on_image.name_of(second, "table 2")]
    recipes = {}
    with notices_overheard() as notices, images.limited_to(max_pixels):
        pixels = None if image is None else images.as_array(image)
        a, b = subjects = [subject_of(first, {}), subject_of(second, {})]
        content = _of_solids(subjects, labels)
        if isinstance(a, Subject) and isinstance(b, Subject):
            _add_orders(content, a, b, labels)
            recipes = {"first.toml": a.toml, "second.toml": b.toml}
            if pixels is not None:
                _add_image(
                    content, (a.table, b.table), pixels, on_image.name_of(image, "the image")
                )
        elif pixels is not None:
            raise OptionError("patches on the cube's surface give no order, so --image has no use")
    content.findings.extend(surface_finding(one) for one in subjects if isinstance(one, Patches))
    content.sections.extend(provenance.sections(_commands(first, second, image), recipes))
    inputs = list(files_named({"a table": [first, second], "image": image}))
    for request in filter(None, (request_of(first, {}), request_of(second, {}))):
        inputs += request.inputs
    return Report(*content, inputs, notices)
