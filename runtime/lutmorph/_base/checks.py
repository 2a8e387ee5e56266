"""Convert and check the arguments of operators, and warn about values that would be misread."""

import operator
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from .errors import Refusal
from .notices import notice
from .pixels import Array, DType

_DTYPES = tuple(map(np.dtype, ("u1", "u2", "f2", "f4", "f8")))
_PIL_USED_DIRECTLY = ("1", "L", "LA", "RGB", "RGBA", "I", "I;16", "I;16L", "I;16B", "F")
_PIL_CONVERTED = {"PA": "RGBA", "RGBX": "RGB", "RGBa": "RGBA", "La": "LA"}
# Floats may overshoot 0 to 1 by this much, as resampling leaves them, without a warning.
_OVERSHOOT = 0.5
_warns_if_dark = ContextVar("warns_if_dark", default=True)


def to_array(image: object) -> Array:
    """Convert an image to an array. A masked array stays one, and a PIL image's mode is obeyed."""
    mode = getattr(image, "mode", None)
    if isinstance(mode, str) and hasattr(image, "convert") and mode not in _PIL_USED_DIRECTLY:
        if mode == "P":
            is_transparent = getattr(image, "has_transparency_data", False)
            image = image.convert("RGBA" if is_transparent else "RGB")
        elif mode in _PIL_CONVERTED:
            image = image.convert(_PIL_CONVERTED[mode])
        else:
            raise Refusal(f"a PIL image in {mode} is not RGB; call image.convert('RGB') first")
    return image if isinstance(image, np.ma.MaskedArray) else np.asarray(image)


def check_type(dtype: DType, name: str) -> None:
    if dtype.newbyteorder("=") not in _DTYPES:
        advice = "; convert it with .astype(np.uint8), or np.uint16" if dtype.kind in "iu" else ""
        raise TypeError(f"expected a uint8, uint16 or float {name}; got {dtype}{advice}")


def check_layout(image: Array, name: str = "image") -> None:
    if image.ndim != 3 or image.shape[2] not in (3, 4):
        raise Refusal(
            f"expected the {name} to have shape (height, width, 3), or 4 with alpha; "
            f"got {image.shape}"
        )
    check_type(image.dtype, name)


def in_native_order(array: Array) -> Array:
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def as_image(image: object, name: str = "image") -> Array:
    """Return one checked RGB or RGBA image, for measuring. Operators accept more layouts."""
    array = np.asarray(to_array(image))
    check_layout(array, name)
    if array.dtype.kind == "f" and array.size and np.isnan(array.min()):
        raise Refusal(f"the {name} holds NaN, which has no place in an order of colours")
    return in_native_order(array)


def check_out(out: object, shape: tuple[int, ...], dtype: DType) -> None:
    if not isinstance(out, np.ndarray) or out.shape != shape or out.dtype != dtype:
        got = f"{out.dtype} {out.shape}" if isinstance(out, np.ndarray) else type(out).__name__
        raise Refusal(f"expected out to be a {dtype} array of shape {shape}; got {got}")
    if not out.flags.writeable:
        raise Refusal("expected out to be writable; it is read-only")


def whole_number(value: object, name: str) -> int:
    """Return an integer argument as an int. A float such as 2.0 counts as a whole number."""
    if type(value) is int:
        return value
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return int(value)
    try:
        return operator.index(value)  # type: ignore[arg-type]
    except TypeError:
        raise TypeError(f"expected {name} to be a whole number; got {value!r}") from None


def check_range(colours: Array, highest: float) -> None:
    """Warn if an image seems not to use the range of its type. ``highest`` is needed for floats."""
    if colours.dtype.kind == "f":
        _check_float_range(colours, highest)
    elif colours.dtype == np.uint16:
        _check_16_bit_range(colours)


@contextmanager
def warn_if_dark(enabled: bool) -> Iterator[None]:
    """Switch off the warnings about an image that is too dark, unless ``enabled`` is true.

    Any large image has dark chunks, which say nothing about its bit depth.
    """
    token = _warns_if_dark.set(enabled and _warns_if_dark.get())
    try:
        yield
    finally:
        _warns_if_dark.reset(token)


def _check_float_range(colours: Array, highest: float) -> None:
    lowest = colours[::8, ::8].min()
    if highest > 1 + _OVERSHOOT or lowest < -_OVERSHOOT:
        notice(
            f"this image's floats run from {colours.min():.4g} to {highest:.4g}, but the order "
            "clips them to 0 to 1; scale it first, as with image / 255, or give lutgen morph "
            f"--peak {highest:.4g}"
        )
    elif 0 < highest <= 1 / 255 and _warns_if_dark.get():
        notice(
            "no value of this image is over 1/255 of its type's range, so all count as black; "
            "scale it first, as with image / image.max(), or give lutgen morph --peak"
        )


def _check_16_bit_range(colours: Array) -> None:
    if not _warns_if_dark.get():
        return
    # A sample nearly always has a higher value, which saves a pass over the image.
    if colours[::16, ::16].max() < 4096 and 0 < colours.max() < 4096:
        notice(
            "uint16 colours run to 65535, and here none is over 4095, so all count as nearly "
            "black; scale them first, as with image << 4 for 12 bits, or give lutgen morph "
            "--peak 4095"
        )
