"""A number large enough to read from across the room."""

from fieldprobe.tui.canvas import Canvas, Ink

_GLYPHS = {
    "0": "###/#.#/#.#/#.#/###",
    "1": ".#./##./.#./.#./###",
    "2": "###/..#/###/#../###",
    "3": "###/..#/.##/..#/###",
    "4": "#.#/#.#/###/..#/..#",
    "5": "###/#../###/..#/###",
    "6": "###/#../###/#.#/###",
    "7": "###/..#/..#/..#/..#",
    "8": "###/#.#/###/#.#/###",
    "9": "###/#.#/###/..#/###",
    ".": "././././#",
    "-": "../../##/../..",
    "+": ".../.#./###/.#./...",
    "e": "###/#../##./#../###",
    "?": "###/..#/.##/.../.#.",
}
_HALVES = {(False, False): " ", (True, False): "▀", (False, True): "▄", (True, True): "█"}


def fitting_scale(characters: int, columns: int, rows: int) -> int:
    """The largest scale at which a number of this length, with its point, fits."""
    return max(1, min(columns // (4 * characters - 3), 2 * rows // 5))


def width_of(text: str, scale: int) -> int:
    return scale * (sum(_GLYPHS[letter].index("/") + 1 for letter in text) - 1)


def draw_numerals(canvas: Canvas, column: int, row: int, text: str, scale: int, ink: Ink) -> None:
    """A pixel of the glyphs is `scale` columns wide and `scale` half rows high."""
    pixels = [".".join(_GLYPHS[letter].split("/")[line] for letter in text) for line in range(5)]
    halves = [[pixel == "#" for pixel in line for _ in range(scale)] for line in pixels for _ in range(scale)]
    halves.append([False] * len(halves[0]))
    for line, (upper, lower) in enumerate(zip(halves[::2], halves[1::2], strict=False)):
        canvas.write(
            column, row + line, "".join(map(_HALVES.__getitem__, zip(upper, lower, strict=True))), ink
        )
