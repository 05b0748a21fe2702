"""Shielding of a flat sheet against a magnetic source, and the noise floor that limits its measurement."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from fieldprobe_models.arrays import Bools, Complexes, Floats, amplitude_db
from fieldprobe_models.constants import FREE_SPACE_IMPEDANCE, MU_0, SPEED_OF_LIGHT

COPPER_S_M = 5.8e7
# Conductivity against copper and low-frequency permeability, as EMC handbooks list them.
MATERIALS = {
    "copper": (1.0, 1.0),
    "aluminium": (0.61, 1.0),
    "brass": (0.26, 1.0),
    "tin": (0.15, 1.0),
    "steel": (0.10, 1000.0),
}


@dataclass(frozen=True)
class Sheet:
    thickness_m: float
    conductivity_s_m: float
    relative_permeability: float = 1.0


def schelkunoff_db(frequency_hz: Floats, sheet: Sheet, source_distance_m: float) -> Floats:
    """Absorption + reflection + re-reflection, with the wave impedance of a small loop at that distance."""
    omega = 2 * np.pi * frequency_hz
    jkr = 1j * omega / SPEED_OF_LIGHT * source_distance_m
    wave_impedance = FREE_SPACE_IMPEDANCE * (jkr + jkr**2) / (1 + jkr + jkr**2)
    propagation = np.sqrt(1j * omega * MU_0 * sheet.relative_permeability * sheet.conductivity_s_m)
    ratio = wave_impedance * sheet.conductivity_s_m / propagation
    depth = propagation * sheet.thickness_m
    absorption = 20 * np.log10(np.e) * depth.real
    reflection = amplitude_db((1 + ratio) ** 2 / (4 * ratio))
    re_reflection = amplitude_db(1 - ((ratio - 1) / (ratio + 1)) ** 2 * np.exp(-2 * depth))
    return np.asarray(absorption + reflection + re_reflection)


def looks_like_noise(transmission: Complexes) -> Bools:
    """Where a sweep jumps about from point to point, as noise does and a signal does not."""
    if len(transmission) < 7:
        return np.zeros(len(transmission), dtype=bool)
    values = np.where(transmission == 0, 1e-15, transmission)
    bend = np.abs(np.log(values[2:] * values[:-2] / values[1:-1] ** 2))
    # Pure noise bends by about 2 nepers and radians; a signal 10 dB above it by about 0.6.
    return np.asarray(median_filter(np.pad(bend, 1, mode="edge"), 7, mode="mirror") > 0.8)


def noise_envelope(magnitude: Floats) -> Floats:
    """The peaks of a sweep of noise, since any one point of it may be far below the rest."""
    return np.asarray(maximum_filter1d(magnitude, 9, mode="nearest"))
