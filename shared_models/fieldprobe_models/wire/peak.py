"""The direction in which currents radiate most: a scan of the sphere, then a climb from its best points."""

import math

import numpy as np

from fieldprobe_models.arrays import Complexes, Floats
from fieldprobe_models.wire.fields import Currents

_MOST_DIRECTIONS = 40_000
_LOBES = 3
# A scan may miss a lobe's top by this much, so any lobe as near as this to the best may be the highest.
_RIVAL = 0.8
_CLIMBS = 4
_PHASES_AT_ONCE = 300_000


def find_peak(currents: Currents) -> tuple[Floats, Floats]:
    """For each case, the greatest |radiating moment|² and the unit vector of its direction."""
    places, moments = currents.elements
    places = places - (places.min(axis=0) + places.max(axis=0)) / 2
    size = currents.k * np.linalg.norm(places, axis=1).max()
    steps = np.clip(0.6 / size, math.sqrt(4 * math.pi / _MOST_DIRECTIONS), 0.3)
    # Neighbouring frequencies share one table of phases for the scan.
    groups = np.floor(size / 0.1 + np.log(size) / 0.3)
    best, ways = np.zeros(len(size)), np.zeros((len(size), 3))
    for group in np.unique(groups):
        cases = np.flatnonzero(groups == group)
        k, step = currents.k[cases], float(steps[cases].min())
        sphere = _sphere(step, currents.mesh.structure.ground)
        shared = _Radiators(places, moments[cases])
        power = shared.scan(float(k.min() + k.max()) / 2, sphere)
        floor = _RIVAL * power.max(axis=1)
        for _ in range(_LOBES):
            rival = power.max(axis=1) >= floor
            if not rival.any():
                break
            starts = sphere[power.argmax(axis=1)]
            power[starts @ sphere.T > math.cos(2.5 * step)] = -1
            top, way = _Radiators(places, moments[cases[rival]]).climb(k[rival], starts[rival], step)
            higher = top >= best[cases[rival]]
            best[cases[rival][higher]], ways[cases[rival][higher]] = top[higher], way[higher]
    if currents.mesh.structure.ground:
        ways[:, 2] = abs(ways[:, 2])
    return best, ways


def _sphere(step: float, upper_half: bool) -> Floats:
    """Directions about `step` radians apart, on a Fibonacci spiral."""
    count = math.ceil(4 * math.pi / step**2)
    index = np.arange(count // 2 + 1 if upper_half else count)
    height, turn = 1 - (2 * index + 1) / count, index * math.pi * (3 - math.sqrt(5))
    ring = np.sqrt(1 - height**2)
    return np.column_stack([ring * np.cos(turn), ring * np.sin(turn), height])


class _Radiators:
    """Radiation in single precision, whose sines are many times faster.

    The moments are summed in double precision and only exp(jφ) - 1 is single, so the near cancellation
    round a small loop keeps its digits.
    """

    def __init__(self, places: Floats, moments: Complexes) -> None:
        self.places = places.T.astype(np.float32)
        self.moments = moments.astype(np.complex64)
        self.total = moments.sum(axis=1)

    def _sum(self, wave_vectors: Floats, moments: np.ndarray) -> Complexes:
        half = (wave_vectors / 2).astype(np.float32) @ self.places
        sin, cos = np.sin(half), np.cos(half)
        parts = moments.view(np.float32)
        real, imaginary = ((sin * other) @ parts for other in (sin, cos))
        return np.asarray(2j * imaginary.view(np.complex64) - 2 * real.view(np.complex64), np.complex128)

    def scan(self, k: float, directions: Floats) -> Floats:
        """The power of every case at one wavenumber, of shape (cases, directions)."""
        moments = np.ascontiguousarray(self.moments.swapaxes(0, 1)).reshape(self.places.shape[1], -1)
        pieces = math.ceil(len(directions) * max(moments.shape) / _PHASES_AT_ONCE)
        powers = []
        for part in np.array_split(directions, min(pieces, len(directions))):
            moment = self._sum(k * part, moments).reshape(len(part), -1, 3) + self.total
            powers.append(_across(moment, part[:, None]))
        return np.vstack(powers).T

    def _power(self, k: Floats, directions: Floats) -> Floats:
        """The power of each case in its own directions, which have shape (cases, directions, 3)."""
        step = max(1, _PHASES_AT_ONCE // (directions.shape[1] * self.places.shape[1]))
        parts = [slice(first, first + step) for first in range(0, len(k), step)]
        sums = [self._sum(k[part, None, None] * directions[part], self.moments[part]) for part in parts]
        return _across(np.vstack(sums) + self.total[:, None], directions)

    def climb(self, k: Floats, ways: Floats, step: float) -> tuple[Floats, Floats]:
        """Newton's method on the sphere, with slopes from differences."""
        stencil = np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)]) * (width := step / 8)
        best, best_ways = np.zeros(len(k)), ways
        for _ in range(_CLIMBS):
            first = _unit(np.cross(ways, np.eye(3)[abs(ways).argmin(axis=1)]))
            frame = np.stack([first, np.cross(ways, first)], axis=1)
            centre, east, west, north, south, up, down = self._power(
                k, _unit(ways[:, None] + stencil @ frame)
            ).T
            best_ways = np.where((centre >= best)[:, None], ways, best_ways)
            best = np.maximum(best, centre)
            slope = np.column_stack([east - west, north - south]) / 2
            xx, yy = east + west - 2 * centre, north + south - 2 * centre
            xy = (up + down - 2 * centre - xx - yy) / 2
            bends, axes = np.linalg.eigh(np.array([[xx, xy], [xy, yy]]).T)
            # Along a ridge there is no top to aim for, so no move is longer than a step of the scan.
            rises = (slope[:, None] @ axes)[:, 0]
            least = np.maximum(abs(rises) * width / step, 1e-5 * centre[:, None] + 1e-300)
            moves = width * rises / np.maximum(-bends, least)
            ways = _unit(ways + (moves[:, None] @ axes.mT @ frame)[:, 0])
        return best, best_ways


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def _across(moments: Complexes, directions: Floats) -> Floats:
    return np.asarray(np.vecdot(moments, moments).real - abs(np.vecdot(directions, moments)) ** 2)
