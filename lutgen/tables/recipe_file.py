"""Recipes as TOML files."""

import os
import re
import tomllib
from pathlib import Path

from lutgen.base import parsing
from lutgen.base.options import Options
from lutgen.errors import OptionError, Refusal
from lutgen.gamut import whites
from lutgen.gamut.recipe import without_replaced_gamut
from lutgen.gamut.text_files import read_text
from lutgen.orders.common import key_functions
from lutgen.tables.either_kind import compact_of
from lutgen.tables.recipe import DERIVED, all_options
from lutmorph import Table
from lutmorph.internal import PathLike

MAX_BYTES = 4 << 20
FILE_KEYS = ("output", "compress", "digest")


def read_recipe(path: PathLike, max_bytes: int = MAX_BYTES) -> dict[str, object]:
    """The options in a recipe file. Its paths are relative to its own folder."""
    text = read_text(path, max_bytes, "; raise it with --max-recipe-size")
    text = re.sub(r"(?im)^([^#=\n]+=\s*)(true|false)\b", lambda m: m[1] + m[2].lower(), text)
    options: dict[str, object] = {}
    try:
        for key, value in tomllib.loads(text).items():
            name = parsing.choose(key, (*all_options(), *FILE_KEYS), "key")
            if name in options:
                raise OptionError(f"the key {name} is given twice")
            options[name] = _from_folder(Path(path).parent, name, value)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise Refusal(f"{os.fspath(path)}: not valid TOML: {error}") from None
    except OptionError as error:
        raise OptionError(f"{os.fspath(path)}: {error}") from None
    if not options:
        raise Refusal(f"{os.fspath(path)}: the recipe holds no option")
    return options


def _from_folder(folder: Path, name: str, value: object) -> object:
    option = all_options().get(name)
    if option is not None and option.is_path and option.repeats:
        entries = value if isinstance(value, list) else [value]
        return [_file_from_folder(folder, entry) for entry in entries]
    takes_path = name == "output" or (option is not None and option.is_path)
    if not isinstance(value, str):
        if takes_path:
            raise OptionError(f"expected {name} to be a path; got {value!r}")
        return value
    is_spectrum = name.endswith("white") and whites.is_file(value)
    is_function = name == "order" and key_functions.file_of(value)
    if takes_path or is_spectrum or is_function:
        return os.fspath(folder / os.path.expanduser(value))
    return value


def _file_from_folder(folder: Path, entry: object) -> object:
    if isinstance(entry, str) and parsing.names_a_file(entry):
        return os.fspath(folder / os.path.expanduser(entry))
    return entry


def merge_options(path: PathLike | None, options: Options, max_bytes: int) -> dict[str, object]:
    """A recipe file's options under those given outright, which void its digest."""
    given = {name: value for name, value in options.items() if value is not None}
    found = {} if path is None else read_recipe(path, max_bytes)
    if given.keys() - {"output", "compress", "weight"}:
        found.pop("digest", None)
    found = without_replaced_gamut(found, given)
    for name, option in all_options().items():
        if given.keys() & option.follows:
            found.pop(name, None)
    return found | given


def to_toml(table: Table) -> str:
    """The recipe that builds this table again, or a compact one's source, with its digest."""
    compact = compact_of(table)
    return toml_of(table.recipe, compact.about.get("source") if compact else table.digest)


def toml_of(stored: Options, digest: object) -> str:
    import tomli_w

    options = {name: value for name, value in stored.items() if name not in DERIVED}
    return tomli_w.dumps(options | ({"digest": digest} if digest else {}))
