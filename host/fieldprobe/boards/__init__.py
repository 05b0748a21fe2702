"""Board configs: the two stock builds, or a user's own file."""

import json
from pathlib import Path
from typing import Any

from fieldprobe.errors import FieldprobeError
from fieldprobe.formats.text import read_text

STOCK_BOARDS = ("handheld", "bench")


def read_board(name: str) -> dict[str, Any]:
    """Return a stock config by name, or the one in a JSON file. The firmware checks its keys."""
    path = Path(__file__).with_name(f"{name}.json") if name in STOCK_BOARDS else Path(name)
    if not path.is_file():
        raise FieldprobeError(f"{name!r} is neither a file nor one of the boards {', '.join(STOCK_BOARDS)}")
    try:
        board = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise FieldprobeError(f"{name} is not valid JSON: {error.msg} on line {error.lineno}") from None
    if not isinstance(board, dict):
        raise FieldprobeError(f"{name} must hold one JSON object; docs/config.md shows one")
    return board
