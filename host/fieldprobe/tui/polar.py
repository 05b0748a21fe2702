"""A round polar plot. A cell is twice as tall as it is wide, which makes Braille dots square."""

import math
from collections.abc import Sequence
from itertools import pairwise

from fieldprobe.tui.canvas import Canvas, Point
from fieldprobe.tui.traces import Trace, draw_legend, in_drawing_order, stroke

_ARC_STEP_DEG = 3


def draw_polar(
    canvas: Canvas, traces: Sequence[Trace], depth_db: int = 30, pointer_deg: float | None = None
) -> None:
    """The rim is 0 dB and the centre `depth_db` below. 0° is to the right, and angles rise anticlockwise."""
    radius = min(canvas.columns - 11, 2 * canvas.rows - 5)
    if radius < 6:
        return
    centre = canvas.columns, 4 * (canvas.rows // 2) + (1 if canvas.rows % 2 else -1)

    def place(angle_deg: float, reach: float) -> Point:
        angle = math.radians(angle_deg)
        return centre[0] + reach * math.cos(angle), centre[1] - reach * math.sin(angle)

    def reach_of(level_db: float) -> float:
        return radius * min(1.03, max(0.0, 1 + level_db / depth_db))

    roomy = radius >= 56
    ring_db = 5 if depth_db <= 10 or (roomy and depth_db <= 30) else 10
    canvas.curve((place(angle, radius) for angle in range(0, 361, 2)), "grid")
    for level in range(ring_db, depth_db, ring_db):
        dots = round(2 * math.pi * reach_of(-level) / 3)
        for index in range(dots):
            canvas.curve([place(360 * index / dots, reach_of(-level))], "grid")
    for angle in range(0, 360, 30 if roomy else 90):
        canvas.curve([place(angle, reach_of(ring_db - depth_db)), place(angle, radius)], "grid", (1, 4))
    for angle in range(0, 360, 30 if roomy else 45):
        label = f"{angle}°"
        x, y = place(angle, radius + 3.5)
        x += (len(label) + 1) * math.cos(math.radians(angle)) - len(label) + 1
        canvas.mark((x, y), label, "label")
    for level in range(0, depth_db, ring_db):
        x, y = place(105, reach_of(-level))
        canvas.mark((x - 2, y), f"{-level}" if level else "0 dB", "label")
    if pointer_deg is not None:
        canvas.curve([centre, place(pointer_deg, radius)], "marker", (1, 2))
        canvas.mark(place(pointer_deg, radius + 1), "◆", "marker")
    for trace in in_drawing_order(traces):
        pairs = list(zip(trace.x, trace.y, strict=True))
        pairs = pairs if trace.role == "flagged" else _along_arcs(pairs)
        stroke(canvas, trace, [place(x, reach_of(y)) if math.isfinite(y) else None for x, y in pairs])
    draw_legend(canvas, 0, 0, traces, stacked=True)


def _along_arcs(pairs: list[Point]) -> list[Point]:
    """Between coarse points, follow the circle and not its chord."""
    filled = pairs[:1]
    for (angle, level), (next_angle, next_level) in pairwise(pairs):
        steps = int(abs(next_angle - angle) // _ARC_STEP_DEG)
        for share in (step / steps for step in range(1, steps)):
            filled.append((angle + share * (next_angle - angle), level + share * (next_level - level)))
        filled.append((next_angle, next_level))
    return filled
