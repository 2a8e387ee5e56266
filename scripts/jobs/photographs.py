"""Measure invented colours, sensitivity to noise, and the accuracy of compact tables."""

import numpy as np

import lutgen
import lutmorph as lm
from jobs import cases
from jobs.board import row
from lutgen.studies import image_measures, on_image
from lutgen.tables.compact import compact_table


def photographs() -> None:
    photos = cases.photographs().values()
    orders = {"default": {}, "`--levels 8`": {"levels": 8}}

    def spread(values: list[float], form: str) -> str:
        return f"{min(values):{form}} to {max(values):{form}}, mean {np.mean(values):{form}}"

    found = [on_image.invented_colours(photo, lutgen.table(), "").summary for photo in photos]
    for name in found[0]:
        figures = spread([one[name] for one in found], ".1%" if "share" in name else ".2f")
        row("Per-channel dilation", name.replace("_", " "), "", figures, None)
    for label, options in orders.items():
        table = lutgen.table(**options)
        moved = [image_measures.moved_by_noise(photo, table) for photo in photos]
        row(
            f"Sensitivity to noise, {label}",
            "Moved by one level of noise",
            spread(moved, ".1%"),
            "",
            None,
        )
        compact = compact_table(table)
        changed = [
            (lm.dilation(photo, order=table) != lm.dilation(photo, order=compact))
            .any(axis=2)
            .mean()
            for photo in photos
        ]
        tau = lutgen.compare(table, compact).summary["kendall_tau"]
        figures = f"{spread(changed, '.1%')}; τ = {tau:.4f}"
        met = max(changed) <= 0.03 and tau >= 0.999
        row(f"Compact table, {label}", "Pixels of a dilation changed", figures, "", met)
