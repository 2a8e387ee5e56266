"""Make the npm package's WebAssembly library, and the assets of the web pages.

The assets are scripts, since a page that is opened from a file may load nothing else.
With --check, list the files whose sources have changed since they were made, and make none.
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
PICTURE = ROOT / "examples" / "map.png"
# Git keeps no times, so the age of a file is told by a digest of it and its sources.
DIGESTS = ASSETS / "digests.json"
MODULES = [path for path in sorted(PACKAGE.glob("*.js")) if path.name != "wasm.js"]
IMPORT_MAP = """
const imports = {};
for (const [name, source] of Object.entries(MODULES)) {
  imports[name] = `data:text/javascript;charset=utf-8,${encodeURIComponent(source)}`;
}
const map = document.createElement("script");
map.type = "importmap";
map.textContent = JSON.stringify({ imports });
document.currentScript.after(map);
"""


def _header(what: str) -> str:
    return f"// {what} Written by scripts/build_web.py.\n"


def _embed(path: Path, content: bytes, what: str) -> None:
    text = base64.b64encode(content).decode()
    path.write_text(f'{_header(what)}const {path.stem.upper()}_BASE64 = "{text}";\n')


def make_wasm(path: Path) -> None:
    header = (RUNTIME / "include" / "lutmorph.h").read_text()
    functions = {"malloc", "free", *re.findall(r"\b(lm_\w+)\(", header)} - {"lm_table_open"}
    exports = [f"-Wl,--export={function}" for function in sorted(functions)]
    options = "-msimd128", "-mbulk-memory", "-mexec-model=reactor", "-Wl,--no-entry"
    zig_cc("wasm32-wasi", path, *options, *exports, *library_sources())
    path.chmod(0o644)


def make_package(path: Path) -> None:
    """An import map holds the package, so that the page imports it as any app would."""
    modules = {}
    for module in MODULES:
        name = "lutmorph" if module.name == "index.js" else f"lutmorph/{module.name}"
        modules[name] = module.read_text("utf-8").replace('from "./', 'from "lutmorph/')
    decoded = f'atob("{base64.b64encode(WASM.read_bytes()).decode()}")'
    modules["lutmorph/wasm.js"] = (
        f"export const readWasm = () => Uint8Array.from({decoded}, (c) => c.charCodeAt(0));"
    )
    body = f"const MODULES = {json.dumps(modules, indent=2)};{IMPORT_MAP}"
    path.write_text(f"{_header('The npm package.')}{{\n{body}}}\n")


def make_table(path: Path) -> None:
    import lutgen

    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "table.lmc")
        lutgen.export(lutgen.table(RECIPE), table)
        _embed(path, table.read_bytes(), "luts/photographs.toml as a compact table.")


def make_picture(path: Path) -> None:
    _embed(path, PICTURE.read_bytes(), "examples/map.png.")


C_SOURCES = [*library_sources(), *sorted(RUNTIME.rglob("*.h")), *sorted(RUNTIME.rglob("*.inc"))]
# In the order in which they are made.
GENERATED: dict[Path, tuple[Callable[[Path], None], list[Path]]] = {
    WASM: (make_wasm, C_SOURCES),
    ASSETS / "package.js": (make_package, [WASM, *MODULES]),
    ASSETS / "table.js": (make_table, [RECIPE]),
    ASSETS / "picture.js": (make_picture, [PICTURE]),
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
