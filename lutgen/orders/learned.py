"""Rank colours by their likeness to examples (supervised ordering: Velasco-Forero and Angulo)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from lutgen.base import parsing
from lutgen.base.colour_parsing import colour, colours
from lutgen.base.options import Option, Options, ParsedOptions, as_given, number_between, switch
from lutgen.errors import OptionError, notice
from lutgen.images import option_values
from lutgen.images.option_values import ImageSource
from lutgen.potential.charges import distance_sum
from lutmorph import Gamut
from lutmorph.internal import Array, lab_rows

if TYPE_CHECKING:
    from lutgen.images.classes import Classes

# Below this accuracy in either class, a warning says that the classes overlap.
_OVERLAP_ACCURACY = 0.85
# The two accuracies of a random guess add up to 1. Below this sum, the order is useless.
_MIN_ACCURACY_SUM = 1.25
_MIN_IMAGES_FOR_TRIAL = 3
_NOTABLE_DICE_GAIN = 0.005


def _model(value: object, name: str) -> list[float]:
    numbers = [parsing.number(item, name) for item in parsing.items(value)]
    if len(numbers) % 4 != 1 or not 4 < len(numbers) < 4100:
        raise OptionError(
            "expected the model as a constant, then L*, a*, b* and a coefficient for each centre"
        )
    return numbers


def _accuracy(value: object, name: str) -> list[float]:
    return [number_between(0, 1)(one, name) for one in parsing.numbers(value, 2, name)]


def _classes(value: object, name: str) -> "Classes":
    from lutgen.images import classes

    return classes.parse(value, name)


def _samples(value: object, name: str) -> tuple[ImageSource, ...]:
    """Parse the examples of one class into ``#rrggbb`` colours, image files and arrays."""
    if isinstance(value, str) and not parsing.names_a_file(value):
        return tuple(colour(one) for one in colours(as_given(value, name)))
    if isinstance(value, list | tuple) and not parsing.are_numbers(value):
        return tuple(sample for entry in value for sample in _samples(entry, name))
    return (option_values.image(value, name),)


def _images(value: object, name: str) -> tuple[ImageSource, ...]:
    entries = value if isinstance(value, list | tuple) else [value]
    return tuple(option_values.image_or_folder(entry, name) for entry in entries)


def _stretch(value: object, name: str) -> bool | None:
    """Parse false as None, so that it is not stored and earlier releases can read the recipe."""
    return switch(value, name) or None


def _training_option(
    name: str, text: str, metavar: str, parse: Callable[[object, str], tuple[ImageSource, ...]]
) -> Option[tuple[ImageSource, ...]]:
    return Option(name, f"{text} Repeatable.", metavar, parse, repeats=True, measured_into="model")


IS_AD_HOC = True
EXAMPLES = _training_option(
    "examples",
    "An image, or a folder of images, to train on. In morph, the default is the input.",
    "IMAGE|FOLDER",
    _images,
)
LABELS = _training_option(
    "labels",
    "A mask or strokes that label an example, or a folder of them.",
    "IMAGE|FOLDER",
    _images,
)
CLASSES = Option(
    "classes",
    "The values or colours in --labels that mark each class, such as 2:1,3 or red:lime. Default: "
    "white:black, or the labels' only two values.",
    "FOREGROUND:BACKGROUND",
    _classes,
    measured_into="model",
)
OPTIONS = (
    _training_option(
        "foreground", "Colours to rank high, or an image of them.", "COLOURS|IMAGE", _samples
    ),
    _training_option(
        "background", "Colours to rank low, or an image of them.", "COLOURS|IMAGE", _samples
    ),
    EXAMPLES,
    LABELS,
    CLASSES,
    Option(
        "stretch",
        "Stretch each image's contrast first, to even out lighting and staining.",
        parse=_stretch,
        affects_measuring=True,
    ),
    Option("model", "A trained model, as a recipe stores it.", "NUMBERS", _model),
    Option(
        "accuracy", "The model's accuracy in each class, as a recipe stores it.", "F,B", _accuracy
    ),
)


def own_image_option(given: Options) -> str | None:
    return "examples" if "labels" in given and "examples" not in given else None


def measure(gamut: Gamut, **given: Any) -> Options:
    """Train the classifier, and return the model and its accuracy."""
    from lutgen.orders.common import classifier, examples

    fit = classifier.learn(gamut, examples.Examples(**given))
    if sum(fit.accuracy) < _MIN_ACCURACY_SUM:
        notice(
            "the foreground and the background share their colours, so no order can separate them: "
            f"{_accuracy_text(fit.accuracy)}"
        )
    elif min(fit.accuracy) < _OVERLAP_ACCURACY:
        notice(f"the classes overlap in colour: {_accuracy_text(fit.accuracy)}")
    return {"model": fit.model, "accuracy": fit.accuracy if fit.held_out else None}


def trial(gamut: Gamut, given: ParsedOptions) -> list[str]:
    """Cross-validate over the labelled images, and advise for or against stretching."""
    from lutgen.orders.common.examples import Examples
    from lutgen.orders.common.trial import left_out_dice

    if "labels" not in given or given.keys() & {"foreground", "background"}:
        return []
    found = Examples(
        examples=given.value(EXAMPLES), labels=given.value(LABELS), classes=given.value(CLASSES)
    ).labelled
    if len(found) < _MIN_IMAGES_FOR_TRIAL:
        return []
    plain, stretched = left_out_dice(gamut, found)
    stretches = bool(given.get("stretch"))
    if abs(stretched - plain) < _NOTABLE_DICE_GAIN:
        advice = "stretching makes little difference"
    elif stretched > plain:
        advice = "keep --stretch" if stretches else "build again with --stretch"
    else:
        advice = "build again without --stretch" if stretches else "go on without --stretch"
    figures = f"{plain:.3f} plain, {stretched:.3f} stretched"
    return [
        f"Dice       {figures}, leaving out each of {len(found)} images in turn",
        f"advice     {advice}",
    ]


def _accuracy_text(accuracy: Sequence[float]) -> str:
    return f"{accuracy[0]:.1%} of the foreground and {accuracy[1]:.1%} of the background are right"


def remark(stored: Options) -> str:
    if "accuracy" not in stored:
        return "accuracy unknown: too few examples to hold any out"
    return (
        f"accuracy on held-out samples: {_accuracy_text(_accuracy(stored['accuracy'], 'accuracy'))}"
    )


@dataclass(frozen=True, eq=False)
class LearnedKeys:
    gamut: Gamut
    constant: float
    centres: Array  # rows of L*, a*, b* and a coefficient

    def __call__(self, colours: Array) -> Iterator[Array]:
        yield self.constant + distance_sum(self.centres, lab_rows(self.gamut, colours)) / 100

    def foreground(self, colours: Array) -> Array:
        return next(self(colours)) > 0


def order(
    gamut: Gamut, *, model: Sequence[float] | None, accuracy: object, stretch: object
) -> LearnedKeys:
    if model is None:
        raise OptionError(
            "the order learned needs --foreground and --background, or --examples and --labels"
        )
    return LearnedKeys(gamut, model[0], np.reshape(model[1:], (-1, 4)))
