"""The resistances of a small tuned loop: Underhill and Harper's (2002), and the textbook's.

The paper's forms are kept as printed, since its constants were fitted to them. Only eq. 7 is mended,
with the division by c that it lacks, and added to eq. 2, which leaves it out.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fieldprobe_models.antennas.sizes import size
from fieldprobe_models.antennas.small_loop import radiation_resistance
from fieldprobe_models.arrays import Floats, as_floats
from fieldprobe_models.constants import COPPER_CONDUCTIVITY
from fieldprobe_models.waves import surface_resistance

_PAPERS_LIGHT_SPEED = 3e8


@dataclass(frozen=True)
class Constants:
    """The defaults are the paper's fit to a 70 cm loop, 1.2 m over wet clay."""

    q_il: float = size(455.0, "number", "intrinsic Q of a 1 m loop")
    k_t: float = size(1.1, "number", "scale of the loop mode")
    k_dip: float = size(1.0, "number", "scale of the dipole mode")
    k_e: float = size(0.01, "number", "loss in the surroundings")
    k_c: float = size(0.016, "number", "coupling to the ground")
    f_g: float = size(30e6, "Hz", "corner of the ground term")
    exponent: float = size(2.0, "number", "the power in which the terms add")


def inductance(diameter: float, tube_diameter: float) -> float:
    """Eq. 3."""
    return float(1e-6 * math.pi * diameter**1.25 * (167 * tube_diameter) ** (-1 / 6))


def reactance(frequency_hz: ArrayLike, diameter: float, tube_diameter: float) -> Floats:
    return 2 * np.pi * as_floats(frequency_hz) * inductance(diameter, tube_diameter)


def resistance_terms(
    frequency_hz: ArrayLike, diameter: float, tube_diameter: float, constants: Constants
) -> dict[str, Floats]:
    """Eq. 4 to 10, in ohms."""
    f = as_floats(frequency_hz)
    wavelengths, root_mhz = f * diameter / _PAPERS_LIGHT_SPEED, np.sqrt(f / 1e6)
    return {
        "loop": reactance(f, diameter, tube_diameter) * diameter / constants.q_il,
        "radiation": 10 * np.pi**6 * (constants.k_t * wavelengths) ** 4,
        "dipole": 200 * (constants.k_dip * wavelengths * np.pi / 2) ** 2,
        "conductor": 7.07e-6 * np.pi * diameter / tube_diameter * root_mhz,
        "environment": constants.k_e * diameter**2 * root_mhz,
        "ground": constants.k_c * diameter * (1 + (f / constants.f_g) ** 2),
    }


def total_resistance(
    frequency_hz: ArrayLike, diameter: float, tube_diameter: float, constants: Constants
) -> Floats:
    """Eq. 2."""
    terms = list(resistance_terms(frequency_hz, diameter, tube_diameter, constants).values())
    return np.asarray(np.linalg.norm(terms, ord=constants.exponent, axis=0))


def quality_factor(
    frequency_hz: ArrayLike, diameter: float, tube_diameter: float, constants: Constants
) -> Floats:
    """The unloaded Q, eq. 11."""
    resistance = total_resistance(frequency_hz, diameter, tube_diameter, constants)
    return reactance(frequency_hz, diameter, tube_diameter) / resistance


def textbook_resistances(
    frequency_hz: ArrayLike, diameter: float, tube_diameter: float, conductivity: float = COPPER_CONDUCTIVITY
) -> tuple[Floats, Floats]:
    """The radiation resistance of a small loop, and the skin resistance of its tube."""
    radiation = radiation_resistance(frequency_hz, math.pi * diameter**2 / 4)
    return radiation, surface_resistance(frequency_hz, conductivity) * diameter / tube_diameter
