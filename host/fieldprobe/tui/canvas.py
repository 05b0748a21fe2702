"""A grid of terminal cells to draw on, with two by four Braille dots in each."""

from collections.abc import Iterable, Iterator
from typing import Literal

from rich.cells import cell_len

Ink = Literal["text", "grid", "label", "measured", "theory", "overlay", "flagged", "marker", "alarm"]
Point = tuple[float, float]
Dash = tuple[int, int]
"""So many dots are drawn out of so many."""

SOLID: Dash = (1, 1)
_BITS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))
_BRAILLE = [" ", *(chr(0x2800 + bits) for bits in range(1, 256))]


class Canvas:
    """Dots count from the top left. A cell has one ink, so a curve clears the grid from its cells."""

    def __init__(self, columns: int, rows: int) -> None:
        self.columns, self.rows = columns, rows
        self._bits = [0] * (columns * rows)
        self._inks: list[Ink | None] = [None] * (columns * rows)
        self._letters: dict[int, tuple[str, Ink]] = {}

    def dot(self, x: int, y: int, ink: Ink) -> None:
        column, row = x >> 1, y >> 2
        if 0 <= column < self.columns and 0 <= row < self.rows:
            cell = row * self.columns + column
            if self._inks[cell] == "grid" and ink != "grid":
                self._bits[cell] = 0
            self._bits[cell] |= _BITS[y & 3][x & 1]
            self._inks[cell] = ink

    def curve(self, points: Iterable[Point | None], ink: Ink, dash: Dash = SOLID) -> None:
        """Join the points, leaving a gap at each None."""
        drawn, period = dash
        count, last = 0, None
        for point in points:
            if point is None:
                last = None
                continue
            x, y = round(point[0]), round(point[1])
            if last is None:
                self.dot(x, y, ink)
            else:
                across, down = x - last[0], y - last[1]
                steps = max(abs(across), abs(down))
                for step in range(1, steps + 1):
                    count += 1
                    if count % period < drawn:
                        self.dot(
                            x - across + round(across * step / steps),
                            y - down + round(down * step / steps),
                            ink,
                        )
            last = x, y

    def write(self, column: int, row: int, text: str, ink: Ink = "text") -> int:
        """Put text over the dots, and return the column after it."""
        for at, letter in enumerate(text, column):
            if 0 <= at < self.columns and 0 <= row < self.rows:
                fits = letter.isascii() or cell_len(letter) == 1
                self._letters[row * self.columns + at] = (
                    letter if fits and letter.isprintable() else "?",
                    ink,
                )
        return column + len(text)

    def mark(self, point: Point, letter: str, ink: Ink) -> None:
        self.write(round(point[0]) >> 1, round(point[1]) >> 2, letter, ink)

    def lines(self) -> Iterator[list[tuple[str, Ink]]]:
        """Each row as runs of one ink. Empty cells join the run before them, as few runs draw quickly."""
        letters, inks = [_BRAILLE[bits] for bits in self._bits], self._inks.copy()
        for cell, (letter, lettered) in self._letters.items():
            letters[cell], inks[cell] = letter, lettered
        for row in range(self.rows):
            start, end = row * self.columns, (row + 1) * self.columns
            runs: list[tuple[str, Ink]] = []
            ink: Ink = "grid"
            for cell in range(start, end):
                if (other := inks[cell]) and other != ink:
                    if cell > start:
                        runs.append(("".join(letters[start:cell]), ink))
                    start, ink = cell, other
            yield [*runs, ("".join(letters[start:end]), ink)]

    def __str__(self) -> str:
        return "\n".join("".join(text for text, _ in runs).rstrip() for runs in self.lines())
