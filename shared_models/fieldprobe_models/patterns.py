"""One cut through a radiation pattern, and the figures that describe it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fieldprobe_models.arrays import Bools, Floats, as_floats
from fieldprobe_models.errors import ModelError

BEAMWIDTH_DROP_DB = 3.0
_SAME_LEVEL_DB = 1e-6
_SAME_ANGLE_DECIMALS = 6


def signed_angle(angle_deg: ArrayLike) -> Floats:
    """Return the same direction in (−180°, 180°]."""
    return 180 - (180 - as_floats(angle_deg)) % 360


def wrapped_angle(angle_deg: ArrayLike) -> Floats:
    """Return the same direction in [0°, 360°), rounded so that −0.1° and 359.9° are equal."""
    return np.round(as_floats(angle_deg) % 360, _SAME_ANGLE_DECIMALS) % 360


class Pattern:
    """Levels in dB over angle.

    Angles may come in any order and range; they are kept ascending in [0°, 360°), and the levels
    at a repeated angle are averaged in dB. A level of NaN marks a point without a good reading.
    """

    def __init__(self, angles_deg: ArrayLike, levels_db: ArrayLike) -> None:
        angles, levels = as_floats(angles_deg), as_floats(levels_db)
        if angles.ndim != 1 or angles.shape != levels.shape or not np.isfinite(angles).all():
            raise ModelError("a pattern needs one finite angle for each level")
        good = np.isfinite(levels)
        if not good.any():
            raise ModelError("a pattern needs at least one good reading")
        unique, index = np.unique(wrapped_angle(angles), return_inverse=True)
        counts = np.bincount(index, good)
        self.angles_deg: Floats = unique
        self.levels_db: Floats = np.bincount(index, np.where(good, levels, 0)) / np.where(
            counts, counts, np.nan
        )

    @property
    def peak_db(self) -> float:
        return float(np.nanmax(self.levels_db))

    @cached_property
    def steps_deg(self) -> Floats:
        """The distance from each point to the next, round the circle."""
        return np.diff(self.angles_deg, append=self.angles_deg[0] + 360)

    @cached_property
    def gap_follows(self) -> Bools:
        """Whether the arc after each point was left unmeasured, as opposed to sampled coarsely."""
        steps = self.steps_deg
        nearby = np.max([np.roll(steps, shift) for shift in (-2, -1, 1, 2)], axis=0)
        return np.asarray((steps > 120) | ((steps > 15) & (steps > 3.5 * nearby)))

    @property
    def is_full_circle(self) -> bool:
        return not self.gap_follows.any()

    def with_gaps(self) -> tuple[Floats, Floats]:
        """Angles and levels once round and back to the first point, with a NaN in each unmeasured arc."""
        return self._closed_curve

    @cached_property
    def _closed_curve(self) -> tuple[Floats, Floats]:
        gaps = np.flatnonzero(self.gap_follows)
        angles = np.insert(self.angles_deg, gaps + 1, (self.angles_deg + self.steps_deg / 2)[gaps])
        levels = np.insert(self.levels_db, gaps + 1, np.nan)
        return np.append(angles, angles[0] + 360), np.append(levels, levels[0])

    def at(self, angles_deg: ArrayLike) -> Floats:
        """Interpolate in dB. NaN in an unmeasured arc and next to a point without a good reading."""
        angles, levels = self.with_gaps()
        wanted = wrapped_angle(angles_deg)
        return as_floats(np.interp(np.where(wanted < angles[0], wanted + 360, wanted), angles, levels))

    def mirrored(self) -> "Pattern":
        return Pattern(-self.angles_deg, self.levels_db)


@dataclass(frozen=True)
class PatternMetrics:
    """A figure is None where the pattern has none, or where the readings do not reach."""

    peak_deg: float
    """In [0°, 360°). The middle of a flat top; of equal lobes, the one nearest 0°."""
    peak_db: float
    beamwidth_deg: float | None
    """Between the first points on either side of the peak that lie 3 dB below it."""
    front_to_back_db: float | None
    """The peak over the level directly opposite."""
    ripple_db: float
    """The highest good level less the lowest."""


def pattern_metrics(pattern: Pattern) -> PatternMetrics:
    peak_db = pattern.peak_db
    tops = pattern.angles_deg[pattern.levels_db >= peak_db - _SAME_LEVEL_DB]
    peak_deg = float(tops[np.argmin(np.abs(signed_angle(tops)))])
    ahead, ahead_edge = _lobe_side(pattern, peak_deg)
    behind, behind_edge = _lobe_side(pattern.mirrored(), -peak_deg)
    beamwidth = None if ahead_edge is None or behind_edge is None else ahead_edge + behind_edge
    # An omni has no lobe to find the middle of.
    if ahead_edge is not None or behind_edge is not None:
        peak_deg = float(wrapped_angle(peak_deg + (ahead - behind) / 2)[0])
    back_db = float(pattern.at(peak_deg + 180)[0])
    return PatternMetrics(
        peak_deg=peak_deg,
        peak_db=peak_db,
        beamwidth_deg=beamwidth,
        front_to_back_db=None if np.isnan(back_db) else peak_db - back_db,
        ripple_db=peak_db - float(np.nanmin(pattern.levels_db)),
    )


def _lobe_side(pattern: Pattern, peak_deg: float) -> tuple[float, float | None]:
    """Going up in angle from the peak: how far to the end of the flat top, and to the 3 dB point."""
    angles, levels = (values[:-1] for values in pattern.with_gaps())
    distances = wrapped_angle(angles - peak_deg)
    order = np.argsort(distances)
    distances, drops = distances[order], pattern.peak_db - levels[order]
    outside = np.flatnonzero(~(drops < BEAMWIDTH_DROP_DB))
    end = int(outside[0]) if outside.size else len(drops)
    top_end = float(distances[np.logical_and.accumulate(drops <= _SAME_LEVEL_DB)].max(initial=0))
    if end == len(drops) or np.isnan(drops[end]):
        return top_end, None
    edge = slice(end - 1, end + 1)
    return top_end, float(np.interp(BEAMWIDTH_DROP_DB, drops[edge], distances[edge]))


def reading_scatter_db(pattern: Pattern) -> float | None:
    """Estimate the standard deviation of one reading in the top 20 dB. None for a cut too coarse to tell.

    A fourth difference cancels a smooth pattern and multiplies white noise by √70; the median of its
    size, 0.6745 standard deviations, ignores the few places where the pattern itself is sharp.
    """
    levels = np.where(pattern.levels_db > pattern.peak_db - 20, pattern.levels_db, np.nan)
    differences = np.abs(np.diff(levels, 4))
    if np.median(pattern.steps_deg) > 3 or np.isfinite(differences).sum() < 30:
        return None
    return float(np.nanmedian(differences) / (0.6745 * np.sqrt(70)))
