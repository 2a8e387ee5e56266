"""The result of checking a file of patches, for a report to show."""

from typing import NamedTuple


class Outlier(NamedTuple):
    """A reading, and how far it is from its repeats or from what its neighbours predict."""

    line: int
    rgb: tuple[float, ...]  # on the file's own scale
    delta_e: float
    is_dropped: bool


class PatchCheck(NamedTuple):
    worst: list[Outlier]  # the readings that were dropped, then the worst of those that were kept
    summary: list[str]  # whole sentences, which claim no more accuracy than the data supports
    has_gap: bool  # a large part of the RGB cube has no patch near it
