"""Finding what lies close together, without comparing everything with everything."""

import numpy as np

from fieldprobe_models.arrays import Floats, Ints

# Skew to every axis and diagonal, so that the points of a regular grid spread out along it.
_SKEW = np.array([0.8017, 0.5103, 0.3112])


def runs(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Every (i, j) with first[i] <= j < first[i] + counts[i]."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, first[owners] + np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def close_pairs(points: Floats, others: Floats, reach: Floats | float) -> tuple[Ints, Ints]:
    """Every (i, j) with others[j] within reach[i] of points[i], in the order of i."""
    reach = np.broadcast_to(reach, len(points))
    order = np.argsort(others @ _SKEW)
    along = others[order] @ _SKEW
    first = np.searchsorted(along, points @ _SKEW - reach)
    i, position = runs(first, np.searchsorted(along, points @ _SKEW + reach, side="right") - first)
    j = order[position]
    close = np.linalg.norm(points[i] - others[j], axis=1) <= reach[i]
    return i[close], j[close]


def nearest_approach(
    start: Floats, span: Floats, other_start: Floats, other_span: Floats
) -> tuple[Floats, Floats]:
    """For pairs of segments, the fraction along the first that is nearest the second, and the distance."""

    def foot(point: Floats, origin: Floats, direction: Floats) -> Floats:
        fraction = np.vecdot(point - origin, direction) / np.vecdot(direction, direction)
        return np.asarray(np.clip(fraction, 0, 1))

    normal = np.cross(span, other_span)
    crossing = np.vecdot(np.cross(other_start - start, other_span), normal)
    scale = np.vecdot(span, span) * np.vecdot(other_span, other_span)
    along = np.clip(crossing / (np.vecdot(normal, normal) + 1e-12 * scale), 0, 1)
    there = other_start + foot(start + along[:, None] * span, other_start, other_span)[:, None] * other_span
    along = foot(there, start, span)
    return along, np.linalg.norm(start + along[:, None] * span - there, axis=1)
