"""Read and write recipes as TOML files."""

import os
import re
import tomllib
from pathlib import Path

from lutgen.base import parsing
from lutgen.base.inputs import InputFile
from lutgen.base.options import Option, Options, input_file, path, switch
from lutgen.errors import OptionError, Refusal
from lutgen.gamut.recipe import without_replaced_gamut
from lutgen.gamut.text_files import read_text
from lutgen.tables.either_kind import compact_of
from lutgen.tables.recipe import all_options, without_derived
from lutmorph import Table
from lutmorph.internal import PathLike, redirect_notices

MAX_BYTES = 4 << 20


def _digest(value: object, name: str) -> str:
    return str(value).strip().lower()


# These keys say what to do with the table, so the table does not store them.
OUTPUT = Option("output", "Save the table to this file.", "PATH", path)
COMPRESS = Option("compress", "Save it at about a quarter of the size.", parse=switch)
DIGEST = Option("digest", "Refuse a table that has any other digest.", "HEX", _digest)
FILE_OPTIONS = (OUTPUT, COMPRESS, DIGEST)


def read_recipe(
    file: PathLike, max_bytes: int = MAX_BYTES, overrides: Options | None = None
) -> dict[str, object]:
    """Return the keywords in a recipe file, with the folded ``overrides`` put in their place.

    A relative path in the file is taken from the file's own folder.
    """
    given = dict(overrides or {})
    folder = Path(file).parent
    kept = _not_overridden(_keys_in(file, max_bytes), given)
    try:
        return {name: _from_folder(folder, name, value) for name, value in kept.items()} | given
    except OptionError as error:
        raise OptionError(f"{os.fspath(file)}: {error}") from None


def _keys_in(file: PathLike, max_bytes: int) -> dict[str, object]:
    text = read_text(file, max_bytes, "; raise it with --max-recipe-size")
    text = re.sub(r"(?im)^([^#=\n]+=\s*)(true|false)\b", lambda m: m[1] + m[2].lower(), text)
    known = [*all_options(), *(option.name for option in FILE_OPTIONS)]
    found: dict[str, object] = {}
    try:
        for key, value in tomllib.loads(text).items():
            name = parsing.choose(key, known, "key")
            if name in found:
                raise OptionError(f"the key {name} is given twice")
            found[name] = value
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise Refusal(f"{os.fspath(file)}: not valid TOML: {error}") from None
    except OptionError as error:
        raise OptionError(f"{os.fspath(file)}: {error}") from None
    if not found:
        raise Refusal(f"{os.fspath(file)}: the recipe holds no option")
    return found


def _not_overridden(found: Options, given: Options) -> Options:
    """Drop the file's keys that are given anew, and the keys that were computed from those."""
    stale = set(given)
    if given.keys() - {"output", "compress", "weight"}:
        stale.add("digest")
    stale |= {name for name, option in all_options().items() if given.keys() & option.follows}
    kept = without_replaced_gamut(found, given)
    return {name: value for name, value in kept.items() if name not in stale}


def _from_folder(folder: Path, name: str, value: object) -> object:
    """Return a key's value, with any file that it names taken from ``folder``."""
    if name == OUTPUT.name:
        return os.fspath(input_file(value, name).inside(folder))
    option = all_options().get(name)
    if option is None:
        return value
    with redirect_notices(
        lambda text: None
    ):  # any warning is given when all the options are parsed
        parsed = option.parse(value, name)
    if isinstance(parsed, InputFile):
        return parsed.inside(folder)
    if isinstance(parsed, tuple) and any(isinstance(entry, InputFile) for entry in parsed):
        return [entry.inside(folder) if isinstance(entry, InputFile) else entry for entry in parsed]
    return value


def to_toml(table: Table) -> str:
    """Return the TOML recipe, with its digest, that rebuilds a table or a compact one's source."""
    compact = compact_of(table)
    return toml_of(table.recipe, compact.about.get("source") if compact else table.digest)


def toml_of(stored: Options, digest: object) -> str:
    import tomli_w

    return tomli_w.dumps(without_derived(stored) | ({"digest": digest} if digest else {}))
