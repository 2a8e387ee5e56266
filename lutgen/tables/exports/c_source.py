"""A compact table as a C array, to be compiled into a program."""

import re
from pathlib import Path

import numpy as np

from lutgen.tables.either_kind import compact_of
from lutgen.tables.exports.common import ExportFormat
from lutgen.tables.exports.compact import as_compact
from lutmorph import Table
from lutmorph.internal import compact_format, replacing


def _source(data: bytes, name: str) -> str:
    # Words, not bytes, because the C library needs the table aligned to four bytes.
    words = np.frombuffer(data + bytes(-len(data) % 4), "<u4").tolist()
    rows = (",".join(f"{word}u" for word in words[i : i + 8]) for i in range(0, len(words), 8))
    body = ",\n".join(rows)
    declarations = f"extern const uint32_t {name}_data[];\nextern const size_t {name}_size;"
    return (
        f"/* A compact table, written by lutgen. Declare the two names below, and call\n"
        f" * lm_table_open_memory({name}_data, {name}_size, &table). */\n"
        f"#include <stddef.h>\n#include <stdint.h>\n\n{declarations}\n\n"
        f"const size_t {name}_size = {len(data)};\n"
        f"const uint32_t {name}_data[] = {{\n{body}\n}};\n"
    )


def write(table: Table, path: Path, size: int | None) -> Table:
    table = as_compact(table, size)
    parts = compact_of(table)
    assert parts is not None
    name = "lm_table_" + re.sub(r"[^0-9A-Za-z]", "_", path.stem)
    with replacing(path) as file:
        file.write(_source(compact_format.encode(parts), name).encode())
    return table


FORMAT = ExportFormat("c", ".c", rb"/\* A compact table, written by lutgen", write)
