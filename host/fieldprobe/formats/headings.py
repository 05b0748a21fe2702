"""Finding the names and units of a table's columns in the lines above it."""

import re

from fieldprobe.formats.cells import BLANKS, is_comment, is_number, split_line
from fieldprobe.formats.spreadsheet import from_text_cell
from fieldprobe.formats.units import unit_in, unit_named

_LINES_SEARCHED = 8


def find_headings(above: list[str], separator: str, width: int) -> tuple[list[str], list[str | None]]:
    """Return a name and a unit for each column: empty and None where the file gives none."""
    names: list[str] = []
    units: list[str | None] = [None] * width
    nearest_first = [line for line in above if re.search(r"[^\W_]|°", line)][::-1][:_LINES_SEARCHED]

    def doubt(line: str) -> tuple[bool, bool]:
        """A plain header outranks a damaged row, and a comment that happens to have as many words."""
        return is_comment(line), any(map(is_number, split_line(line, separator)[:width]))

    for line in sorted(nearest_first, key=doubt):
        cells = _split_heading(line, separator, width)
        if cells is None:
            continue
        if all(unit_named(cell) or not cell.strip("-()[]") for cell in cells) and not any(units):
            units = [unit_named(cell) for cell in cells]
        elif not is_comment(line) or not any(units) or _names_a_column(cells):
            names = [from_text_cell(cell) for cell in cells]
            break
    names = names or [""] * width
    return names, [unit or unit_in(name) for name, unit in zip(names, units, strict=True)]


def _names_a_column(cells: list[str]) -> bool:
    return any(re.match(r"(?i)freq|angle|time|az", cell) for cell in cells)


def _split_heading(line: str, separator: str, width: int) -> list[str] | None:
    text = re.sub(r"^\s*(?:[#!%*]+|//)\s*", "", line[:5000])
    cells = split_line(text, separator)
    if separator != BLANKS and len(cells) >= min(width, 2) and not is_number(cells[0]):
        return (cells + [""] * width)[:width]
    ways = (
        cells,
        re.split(r"\s{2,}|\t", text.strip()),
        _with_units_joined(text.split()),
        re.split(r"(?<=[)\]])\s+", text.strip()),
        re.split(r"\s*[,;]\s*", text.strip()),
    )
    # "Frequency (MHz)" is one heading, not two.
    fitting = [way for way in ways if len(way) == width and not _is_torn(way)]
    return fitting[0] if fitting and not is_number(fitting[0][0]) else None


def _is_torn(cells: list[str]) -> bool:
    return cells[0][:1] not in "([" and any(cell[:1] in ("(", "[") for cell in cells[1:])


def _with_units_joined(words: list[str]) -> list[str]:
    headings: list[str] = []
    for word in words:
        if headings and (word[0] in "([" or word in ("in", "/") or unit_named(word)):
            headings[-1] += " " + word
        else:
            headings.append(word)
    return headings
