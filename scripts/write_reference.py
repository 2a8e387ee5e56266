"""Write docs/reference.md from the docstrings of the public names."""

import inspect
import re
from collections import Counter
from pathlib import Path

import lutgen
import lutmorph

PAGE = Path(__file__).resolve().parent.parent / "docs" / "reference.md"
INTRODUCTION = """# Python reference

`scripts/write_reference.py` writes this page from the docstrings, which `help()` shows whole.
`lutmorph` is the runtime, and `lutgen` makes tables, filters files and studies gamuts.

## Shared parameters

An operator's own entry below lists only its other parameters.
"""
# An entry that this many operators have is listed once.
SHARED_BY = 4


def sections_of(thing: object) -> dict[str, str]:
    """Split a docstring at its headings. The part before the first is under the empty name."""
    summary, *rest = re.split(r"\n\n(\w+)\n-+\n", inspect.getdoc(thing) or "")
    return {"": summary, **dict(zip(rest[::2], rest[1::2], strict=True))}


def entries_of(section: str) -> list[str]:
    return [found[0] for found in re.finditer(r"(?m)^\S.*(\n    .*)*", section)]


def prose(text: str) -> str:
    """Turn a docstring's markup into Markdown, in which a bare star or < would be markup."""
    parts = text.replace("``", "`").split("`")
    parts[::2] = [re.sub(r"([*<])", r"\\\1", part) for part in parts[::2]]
    return "`".join(parts)


def bullet(entry: str) -> str:
    head, *lines = entry.replace("``", "`").split("\n")
    name, _, kind = head.partition(" : ")
    lead = f"`{name}` ({prose(kind)})" if kind else f"`{name.replace('`', '')}`"
    return f"- {lead}: {prose(' '.join(line.strip() for line in lines))}".removesuffix(": ")


def call_of(name: str, thing: object) -> str:
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(thing).parameters.values()
        if parameter.name != "self"
    ]
    return f"{name}{inspect.Signature(parameters)}"


def members_of(kind: type) -> list[str]:
    lines = []
    for name, member in inspect.getmembers(kind):
        is_method = inspect.isfunction(member)
        is_property = isinstance(member, property) or hasattr(member, "attrname")
        if not name.startswith("_") and (is_method or is_property):
            summary = sections_of(member)[""].split("\n\n")[0].replace("\n", " ")
            shown = call_of(name, member) if is_method else name
            lines.append(f"- `{shown}`: {prose(summary)}".removesuffix(": "))
    return lines


def described(name: str, thing: object, shared: list[str]) -> list[str]:
    """Return the paragraphs about one public name."""
    paragraphs = [f"### {name}"]
    if inspect.isfunction(thing):
        paragraphs.append(f"`{call_of(name, thing)}`")
    for heading, text in sections_of(thing).items():
        if heading == "Examples":
            paragraphs.append(f"```pycon\n{text}\n```")
        elif heading in ("", "Notes"):
            paragraphs.append(prose(text))
        elif own := [bullet(entry) for entry in entries_of(text) if entry not in shared]:
            paragraphs += [f"**{heading}**", "\n".join(own)]
    if inspect.isclass(thing) and (members := members_of(thing)):
        paragraphs += ["**Members**", "\n".join(members)]
    return paragraphs


def page() -> str:
    counts = Counter(
        entry
        for name in lutmorph.__all__
        for entry in entries_of(sections_of(getattr(lutmorph, name)).get("Parameters", ""))
    )
    shared = [entry for entry, count in counts.items() if count >= SHARED_BY]
    paragraphs = [INTRODUCTION.rstrip(), "\n".join(map(bullet, shared))]
    for package in lutmorph, lutgen:
        paragraphs.append(f"## {package.__name__}")
        for name in sorted(set(package.__all__) - {"__version__"}, key=str.swapcase):
            paragraphs += described(f"{package.__name__}.{name}", getattr(package, name), shared)
    return "\n\n".join(paragraphs) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
