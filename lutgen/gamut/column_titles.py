"""Translate the titles of a plain table, such as R,G,B,X,Y,Z, to the field names of CGATS."""

import re

EXPECTED = "expected CGATS, or a table with titles such as R,G,B,X,Y,Z or R,G,B,L*,a*,b*"
_RGB = {
    **dict.fromkeys(("R", "RED"), "RGB_R"),
    **dict.fromkeys(("G", "GREEN"), "RGB_G"),
    **dict.fromkeys(("B", "BLUE"), "RGB_B"),
}
_MOST_HEADER_LINES = 200
_LONGEST_LINE = 20_000
_UNIT = re.compile(r"\([^()]*\)|\[[^][]*\]")


def has_rgb(line: str) -> bool:
    """Tell whether a line is a row of titles that has red, green and blue among them."""
    line = _UNIT.sub("", line[:_LONGEST_LINE]).lstrip("#")
    if "RGB_R" in line.upper():
        return True
    # A line of titles has no bare numbers, except the wavelengths of spectra.
    words = re.findall(r"[^\s,;|\"']+", line)
    is_prose = any(re.fullmatch(r"\d{1,2}|.*[:=.]", word) for word in words)
    return not is_prose and {"RGB_R", "RGB_G", "RGB_B"} <= set(standard_names(words))


def uncommented(text: str) -> str:
    """Take the # off the titles, where NumPy's savetxt puts one, unless others follow."""
    start = text.split("\n", _MOST_HEADER_LINES)
    titles = [place for place, line in enumerate(start[:_MOST_HEADER_LINES]) if has_rgb(line)]
    if titles and all(start[place].lstrip().startswith("#") for place in titles):
        start[titles[-1]] = start[titles[-1]].lstrip("# \t")
    return "\n".join(start)


def are_in(text: str) -> bool:
    """Tell whether a text has a row of titles near its start."""
    return any(map(has_rgb, text.splitlines()[:_MOST_HEADER_LINES]))


def fields_of(line: str, data_line: str) -> list[str]:
    """Split a line of titles. One may hold spaces if the data has another delimiter."""
    line = _UNIT.sub("", line)
    delimiter = next(
        (one for one in "\t;|," if one in line.strip(" \t,;|") and one in data_line), ""
    )
    titles = [part.strip(" \t\"'") for part in line.split(delimiter)] if delimiter else []
    if titles[:1] == [""] and data_line.partition(delimiter)[0].strip(" \"'"):
        titles[0] = "SAMPLE_ID"  # pandas and R leave their index without a title
    if sum(map(bool, titles)) < 3:
        titles = re.findall(r"[^\s,;|\"']+", line)
    return standard_names([title for title in titles if title])


def standard_names(titles: list[str]) -> list[str]:
    """Return the titles in capitals, with the short forms replaced by their CGATS names."""
    bare = [re.sub(r"(?i)^CIE[ _]?|\*$", "", title) for title in titles]
    capitals = [title.upper() for title in bare]
    names = [title.upper() for title in titles]
    is_taken = {name.partition("_")[0] for name in names if "_" in name}
    found: dict[int, str] = {}
    # The b of L*a*b* is told from blue by its place.
    for start in range(len(bare)):
        if capitals[start : start + 3] == ["L", "A", "B"]:
            found |= {start + i: f"LAB_{letter}" for i, letter in enumerate("LAB")}
    for place, title in enumerate(capitals):
        if place not in found and title in _RGB:
            found[place] = _RGB[title]
    found |= _tristimulus_names(bare)
    for place, name in found.items():
        if name.partition("_")[0] not in is_taken:
            names[place] = name
    return names


def _tristimulus_names(titles: list[str]) -> dict[int, str]:
    """Find X, Y and Z, or else x, y and Y, by their places. Only case tells y from Y."""
    capitals = [title.upper() for title in titles]
    for spelling in titles, capitals:
        if {"X", "Y", "Z"} <= set(spelling):
            return {i: f"XYZ_{one}" for i, one in enumerate(spelling) if one in ("X", "Y", "Z")}
    names = {"x": "XYY_X", "y": "XYY_Y", "Y": "XYY_CAPY"}
    if "Y" not in titles:
        names |= dict.fromkeys(("Lv", "LV", "lv"), "XYY_CAPY")
    return {place: names[title] for place, title in enumerate(titles) if title in names}
