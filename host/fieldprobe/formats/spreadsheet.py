"""Keeping a user's text from being run as a formula when a spreadsheet opens a CSV file."""

import re

# A spreadsheet may split a line at a separator other than ours, so a cell can also begin after one.
_CELL_START = r"(?:^|(?<=[;,\t\r\n]))"
_FORMULA = r"""(?=['" ]*[=+\-@＝＋－＠])"""
_NEEDS_GUARD = re.compile(_CELL_START + _FORMULA)
_GUARD = re.compile(_CELL_START + "'" + _FORMULA)


def as_text_cell(text: str) -> str:
    """Put an apostrophe before anything that would start a formula. Not for numbers."""
    return _NEEDS_GUARD.sub("'", text)


def from_text_cell(cell: str) -> str:
    """Undo `as_text_cell`."""
    return _GUARD.sub("", cell)
