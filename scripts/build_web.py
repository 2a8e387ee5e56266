"""Make the npm package's WebAssembly library, and the assets of the web pages.

The assets are classic scripts, because a page that is opened from a file may not fetch data or
import modules. With --check, make nothing, and fail if a file's sources have changed.
"""

import argparse
import base64
import hashlib
import json
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from cross import ROOT, RUNTIME, library_sources, zig_cc

PACKAGE = ROOT / "runtime" / "js"
ASSETS = ROOT / "examples" / "web" / "assets"
WASM = PACKAGE / "lutmorph.wasm"
RECIPE = ROOT / "luts" / "photographs.toml"
MAP = ROOT / "examples" / "map.png"
PHOTOGRAPH = ROOT / "examples" / "coffee.jpg"
# Git keeps no modification times, so a digest of each file and its sources shows if it is current.
DIGESTS = ASSETS / "digests.json"
PACKAGE_MODULES = sorted(PACKAGE.glob("*.js"))
PAGE_MODULES = sorted(ASSETS.with_name("src").glob("*.js"))


def _write_script(path: Path, description: str, **constants: object) -> None:
    """Write a script that defines each of ``constants`` as a global."""
    lines = [f"// {description} Written by scripts/build_web.py."]
    lines += [f"const {name} = {json.dumps(value, indent=2)};" for name, value in constants.items()]
    path.write_text("\n".join(lines) + "\n")


def _base64_of(path: Path) -> str:
    return base64.b64encode(path.read_bytes()).decode()


def _sources_of(modules: list[Path], folder: str) -> dict[str, str]:
    """Return each module's source by its name in ``folder``, and with imports by those names."""
    return {
        f"{folder}/{module.name}": module.read_text("utf-8")
        .replace('from "./', f'from "{folder}/')
        .replace('from "lutmorph"', 'from "lutmorph/index.js"')
        for module in modules
    }


def make_wasm(path: Path) -> None:
    header = (RUNTIME / "include" / "lutmorph.h").read_text()
    functions = {"malloc", "free", *re.findall(r"\b(lm_\w+)\(", header)} - {"lm_table_open"}
    exports = [f"-Wl,--export={function}" for function in sorted(functions)]
    options = "-msimd128", "-mbulk-memory", "-mexec-model=reactor", "-Wl,--no-entry"
    zig_cc("wasm32-wasi", path, *options, *exports, *library_sources())
    path.chmod(0o644)


def make_package(path: Path) -> None:
    sources = _sources_of(PACKAGE_MODULES, "lutmorph")
    _write_script(path, "The npm package.", PACKAGE_MODULES=sources, WASM_BASE64=_base64_of(WASM))


def make_page(path: Path) -> None:
    _write_script(path, "The modules in src/.", PAGE_MODULES=_sources_of(PAGE_MODULES, "src"))


def make_table(path: Path) -> None:
    import lutgen

    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "table.lmc")
        lutgen.export(lutgen.table(RECIPE), table)
        description = "luts/photographs.toml as a compact table."
        _write_script(path, description, TABLE_BASE64=_base64_of(table))


def make_map(path: Path) -> None:
    _write_script(path, "examples/map.png.", MAP_BASE64=_base64_of(MAP))


def make_photograph(path: Path) -> None:
    description = "examples/coffee.jpg, by Rachel Michetti (CC0)."
    _write_script(path, description, PHOTOGRAPH_BASE64=_base64_of(PHOTOGRAPH))


C_SOURCES = [*library_sources(), *sorted(RUNTIME.rglob("*.h")), *sorted(RUNTIME.rglob("*.inc"))]
# Each generated file, with the function that makes it and its sources, in the order of making.
GENERATED: dict[Path, tuple[Callable[[Path], None], list[Path]]] = {
    WASM: (make_wasm, C_SOURCES),
    ASSETS / "package.js": (make_package, [WASM, *PACKAGE_MODULES]),
    ASSETS / "page.js": (make_page, PAGE_MODULES),
    ASSETS / "table.js": (make_table, [RECIPE]),
    ASSETS / "map.js": (make_map, [MAP]),
    ASSETS / "photograph.js": (make_photograph, [PHOTOGRAPH]),
}


def digest_of(path: Path) -> str:
    digest = hashlib.sha256()
    for one in path, Path(__file__), *GENERATED[path][1]:
        content = one.read_bytes() if one.exists() else b""
        digest.update(content.replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    only_checks = parser.parse_args().check
    digests = json.loads(DIGESTS.read_text())
    for path, (make, _) in GENERATED.items():
        if digests.get(path.name) == digest_of(path):
            continue
        if only_checks:
            sys.exit(f"{path.relative_to(ROOT)} is out of date; run scripts/build_web.py")
        make(path)
        digests[path.name] = digest_of(path)
        DIGESTS.write_text(json.dumps(digests, indent=2) + "\n")
        print(f"made {path.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
