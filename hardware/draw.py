"""Draws the diagrams in images/ from wiring.py. It needs schemdraw: python hardware/draw.py"""

from pathlib import Path
from typing import Literal

import schemdraw
from schemdraw import elements, flow
from wiring import BUILDS, HEADER_PINS, PICO, RF_PATHS, Cable, RfPath, Wire

_Align = Literal["left", "center", "right"]
_PITCH = 0.8
_BOX = 2.9
_RUN = 2.8
_COLUMN = 2 * _BOX + _RUN + 1.2
_COLUMNS = {"handheld": 2, "bench": 3, "bench-28byj48": 3}
_COLOURS = {"GND": "black", "−": "black", "3V3": "#d9480f", "VBUS": "#c92a2a", "+": "#c92a2a"}
_SIGNAL = "#1864ab"
_STAGE = 2.5
_GAP = 1.3


def _drawing() -> schemdraw.Drawing:
    return schemdraw.Drawing(canvas="svg", show=False, bgcolor="white", fontsize=12, lw=1.5, margin=0.3)


def _text(drawing: schemdraw.Drawing, x: float, y: float, text: str, align: _Align, size: int = 12) -> None:
    label = elements.Label().at((x, y)).theta(0)
    drawing.add(label.label(text, ofst=(0, -0.17), halign=align, valign="center", fontsize=size))


def _pin_name(part: str, pin: str) -> str:
    return f"{pin} (pin {HEADER_PINS[pin]})" if part == PICO and pin in HEADER_PINS else pin


def _height(cable: Cable) -> float:
    return _PITCH * (len(cable.wires) + 1.8)


def _wire(drawing: schemdraw.Drawing, wire: Wire, x: float, y: float) -> None:
    kind = (
        elements.ResistorIEC if "Ω" in wire.in_line else elements.Schottky if wire.in_line else elements.Line
    )
    drawing.add(kind().endpoints((x, y), (x + _RUN, y)).color(_COLOURS.get(wire.left, _SIGNAL)))
    if wire.in_line:
        _text(drawing, x + 0.05, y + 0.33, wire.in_line, "left", 9)


def _cable(drawing: schemdraw.Drawing, cable: Cable, x: float, y: float) -> None:
    """`x` is the left end of the wires, and `y` the top of the boxes."""
    depth = _PITCH * len(cable.wires)
    for part, left in ((cable.left, x - _BOX), (cable.right, x + _RUN)):
        box = elements.Rect((0, 0), (_BOX, -depth), fill="#d3f9d8" if part == PICO else "#f1f3f5")
        drawing.add(box.at((left, y)).theta(0))
        _text(drawing, left + _BOX / 2, y + 0.45, part, "center", 13)
    for number, wire in enumerate(cable.wires):
        at = y - _PITCH * (number + 0.5)
        _wire(drawing, wire, x, at)
        _text(drawing, x - 0.25, at, _pin_name(cable.left, wire.left), "right")
        _text(drawing, x + _RUN + 0.1, at, _pin_name(cable.right, wire.right), "left")


def _wiring(cables: tuple[Cable, ...], columns: int) -> str:
    drawing = _drawing()
    share = sum(map(_height, cables)) / columns
    column, used, above = 0, 0.0, 0.0
    for cable in cables:
        if above + _height(cable) / 2 > share * (column + 1):
            column, used = column + 1, 0.0
        _cable(drawing, cable, column * _COLUMN, -used)
        used += _height(cable)
        above += _height(cable)
    return str(drawing.get_imagedata("svg").decode())


def _levels(paths: tuple[RfPath, ...]) -> str:
    drawing = _drawing()
    for row, path in enumerate(paths):
        y = -2.6 * row
        _text(drawing, 0, y + 1, f"{path.title}, in dBm", "left", 13)
        for number, name in enumerate([path.start, *(name for name, _ in path.stages), path.end]):
            x = number * (_STAGE + _GAP)
            fill = "#d3f9d8" if name.startswith("Input") else "#f1f3f5"
            drawing.add(flow.Box(w=_STAGE, h=1.2).at((x, y)).anchor("W").theta(0).fill(fill).label(name))
            if number:
                level = f"{path.levels_dbm[number - 1]:+g}".replace("-", "−")
                drawing.add(elements.Arrow().endpoints((x - _GAP, y), (x, y)).color(_SIGNAL).label(level))
    return str(drawing.get_imagedata("svg").decode())


def diagrams() -> dict[str, str]:
    wirings = {f"{name}.svg": _wiring(cables, _COLUMNS[name]) for name, cables in BUILDS.items()}
    return wirings | {"levels.svg": _levels(RF_PATHS)}


if __name__ == "__main__":
    for name, svg in diagrams().items():
        (Path(__file__).with_name("images") / name).write_text(svg + "\n", encoding="utf-8")
