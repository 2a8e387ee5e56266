"""The choice of an order and its options, parsed but with no file read yet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from lutgen import orders
from lutgen.base.inputs import FileFunction, Read, reads
from lutgen.base.options import Options, ParsedOptions, parse_options, spelt
from lutgen.errors import OptionError
from lutgen.orders import KeyFunction
from lutgen.orders.common.key_functions import name_of
from lutmorph import Gamut


@dataclass(frozen=True)
class OrderOptions:
    name: str  # as a recipe stores it: "potential", "keys.py:warm" or "python:warm"
    values: ParsedOptions
    function: KeyFunction | None = None  # a key function that was passed as an object
    key_file: FileFunction | None = None  # a key function that was named by its file
    is_given: bool = False  # False if no keyword chose the order or set one of its options

    @classmethod
    def parse(cls, keywords: Options) -> Self:
        """Parse ``order`` and the options of orders. The keywords' names must be folded."""
        given = {name: value for name, value in keywords.items() if name != "order"}
        if given.get("stretch") is False:  # which does not imply the learned order
            del given["stretch"]
        named = keywords.get("order")
        chosen = orders.implied_by(given) if named is None else orders.ORDER.parse(named, "order")
        function = chosen if callable(chosen) else None
        name = f"python:{name_of(function)}" if function else str(chosen)
        _check_names(name, given)
        return cls(
            name,
            parse_options(given, orders.options_of(name).values()),
            function,
            chosen if isinstance(chosen, FileFunction) else None,
            is_given=named is not None or bool(given),
        )

    def inputs(self, skipped: Sequence[Path] = ()) -> list[Read]:
        """List the files that the options name, leaving out the ``skipped`` subfolders."""
        return reads("--order", self.key_file) + self.values.inputs(skipped)

    def with_options(self, keywords: Options) -> Self:
        """Return a copy with more of the order's options set."""
        added = parse_options(keywords, orders.options_of(self.name).values())
        return replace(self, values=ParsedOptions({**self.values, **added}))

    @property
    def per_image_option(self) -> str | None:
        """The option that `morph` should set to each image, because the user left it out."""
        choose = orders.hook(self.name, "own_image_option")
        return choose(self.values) if choose else None

    @property
    def is_ad_hoc(self) -> bool:
        """Whether the order is made for one job, so that its table would seldom serve twice."""
        return orders.is_ad_hoc(self.name)

    def stored(self, gamut: Callable[[], Gamut]) -> Options:
        """Measure any images, fill in the defaults, and return the options that a recipe keeps."""
        declared = orders.options_of(self.name)
        values = dict(self.values)
        to_measure = {name: value for name, value in values.items() if declared[name].measured_into}
        if to_measure:
            to_measure |= {
                name: value for name, value in values.items() if declared[name].affects_measuring
            }
            values |= orders.module(self.name).measure(gamut(), **to_measure)
        stored = {}
        for name, option in declared.items():
            value = values.get(name, option.default)
            if value is not None and not option.measured_into:
                stored[name] = option.parse(value, name)
        return stored

    def trial(self, gamut: Gamut) -> list[str]:
        """Return lines that say how well a trained order does on images that it has not seen."""
        try_out = orders.hook(self.name, "trial")
        return try_out(gamut, self.values) if try_out else []


def _check_names(order: str, given: Options) -> None:
    declared = orders.options_of(order)
    for name in given:
        if name not in declared:
            raise OptionError(
                f"the order {order} does not take the option {spelt(name)}; "
                f"it goes with --order {' or '.join(orders.takers(name))}"
            )
        if declared[name].measured_into in given:
            raise OptionError(
                f"give {spelt(declared[name].measured_into)} or {spelt(name)}, not both"
            )
