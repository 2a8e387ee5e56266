"""Pair each example image with its labels. Folders are paired by their files' names."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from lutgen.errors import OptionError, Refusal, notice
from lutgen.images.formats import BY_SUFFIX, files_in, is_zarr

Pair = tuple[object, object]
_MOST_NAMED = 10


def is_folder(value: object) -> bool:
    return (
        isinstance(value, str | os.PathLike) and Path(value).is_dir() and not is_zarr(Path(value))
    )


def listed(value: object) -> list[object]:
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def _named_files(values: list[object]) -> dict[Path, str]:
    """Map each image file to the name by which it is paired."""
    found = {}
    for value in values:
        if not isinstance(value, str | os.PathLike):
            raise OptionError("a folder is paired by its files' names, which arrays do not have")
        if not is_folder(value):
            found[Path(value)] = Path(value).stem.casefold()
            continue
        paths = [path for path in files_in(Path(value)) if path.suffix.lower() in BY_SUFFIX]
        if not paths:
            raise Refusal(f"{value}: the folder holds no image")
        for path in paths:
            found[path] = path.relative_to(value).with_suffix("").as_posix().casefold()
    return found


def _shortened(name: str) -> list[str]:
    """List a name without ever longer suffixes ("a_mask" gives "a"), then without prefixes."""
    cuts = [found.start() for found in re.finditer(r"[-_. ]|(?<=\d)(?=[a-z])", name)]
    ends = [name[:cut] for cut in reversed(cuts)]
    return ends + [name[cut:].lstrip("-_. ") for cut in cuts]


def _numbers(name: str) -> list[str]:
    found = re.findall(r"\d+", name)
    return [" ".join(found)] if found else []


def _are_siblings(image: str, label: str) -> bool:
    """Tell whether two names belong to one series, as slide_3 and slide_7 are."""
    return image != label and re.sub(r"\d+", "#", image) == re.sub(r"\d+", "#", label)


def _by_name(images: dict[Path, str], labels: dict[Path, str]) -> list[Pair]:
    pairs: dict[Path, Path] = {}
    # Each rule gives the keys of an image's name and of a label's. The most reliable comes first.
    rules: list[tuple[Callable[[str], list[str]], Callable[[str], list[str]]]] = [
        (lambda name: [name], lambda name: [name]),
        (lambda name: [name], _shortened),
        (_shortened, lambda name: [name]),
        (lambda name: _shortened(name)[:1], lambda name: _shortened(name)[:1]),
        (_numbers, _numbers),
    ]
    for of_image, of_label in rules:
        taken = {*pairs, *pairs.values()}
        as_labels = set(pairs.values())
        owners: dict[str, list[Path]] = {}
        for path, name in images.items():
            for key in of_image(name) if path not in as_labels else []:
                owners.setdefault(key, []).append(path)
        claims: dict[Path, list[Path]] = {}
        for label, name in labels.items():
            keys = [key for key in of_label(name) if owners.get(key, [label]) != [label]]
            # A key that fits several images fits none, even if the others have their labels.
            image, *others = owners[keys[0]] if keys else [label]
            is_free = image != label and not others and taken.isdisjoint([image, label])
            if is_free and not _are_siblings(images[image], name):
                claims.setdefault(image, []).append(label)
        pairs |= {image: found[0] for image, found in claims.items() if len(found) == 1}
    taken = {*pairs, *pairs.values()}
    unpaired = [str(path) for path in {**images, **labels} if path not in taken]
    names = ", ".join(unpaired[:_MOST_NAMED]) + (
        f" and {len(unpaired) - _MOST_NAMED} more" * (len(unpaired) > _MOST_NAMED)
    )
    if not pairs:
        raise Refusal(f"no image has a partner of its name, as a.png has in a-mask.png: {names}")
    if unpaired:
        notice(f"these have no partner of their name, and are not used: {names}")
    return [(image, pairs[image]) for image in images if image in pairs]


def partners_in(folder: object, images: dict[Path, str]) -> dict[object, object]:
    """Pair images with a folder's files. ``images`` maps each to its name in its own folder."""
    names = {
        path: Path(name).with_suffix("").as_posix().casefold() for path, name in images.items()
    }
    return dict(_by_name(names, _named_files([folder])))


def pairs_of(examples: object, labels: object) -> list[Pair]:
    """Pair examples with labels: by name if any is a folder, and otherwise in the order given."""
    images = listed(examples)
    label_images = listed(labels)
    if images and label_images and any(map(is_folder, images + label_images)):
        return _by_name(_named_files(images), _named_files(label_images))
    if len(images) != len(label_images):
        raise OptionError(
            f"each image of --examples needs one of --labels; "
            f"got {len(images)} and {len(label_images)}"
        )
    return list(zip(images, label_images, strict=True))
