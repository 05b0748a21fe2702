"""Couplings and antenna factors from nec2c, with decks written here and not by our solver's mesher."""

from dataclasses import dataclass

import numpy as np

from support import nec2c

IDEAL_HYBRID = np.array([[0, 1, -1], [1, 0, 0], [-1, 0, 0]]) / np.sqrt(2)


@dataclass(frozen=True)
class Element:
    """An antenna as a chain of segments, with the gaps as (segment, sign)."""

    spec: str
    points: np.ndarray
    wire_radius: float
    gaps: tuple
    eta: int
    """nec2c's angle of the co-polar wave, which is along +y for a loop and +z for a dipole."""


def loop(radius, wire_radius, double=False, sides=36):
    angles = np.pi / 2 + 2 * np.pi * (np.arange(sides + 1) - 0.5) / sides
    points = radius * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    spec = f"{'double-' * double}loop:radius={radius:g},wire_radius={wire_radius:g}"
    return Element(spec, points, wire_radius, ((0, 1), (sides // 2, -1))[: 1 + double], 90)


def dipole(length, wire_radius, segments=31):
    points = np.outer(np.linspace(-length / 2, length / 2, segments + 1), [0, 0, 1])
    spec = f"dipole:length={length:g},wire_radius={wire_radius:g}"
    return Element(spec, points, wire_radius, ((segments // 2, 1),), 180)


def _solve(elements, places, frequency_hz, excitations):
    """The current in every gap, each loaded with 50 Ω, as (frequencies, excitations, gaps)."""
    cards, gaps = ["CE"], []
    for element, points in zip(elements, places, strict=True):
        gaps += [(len(cards) + segment, sign) for segment, sign in element.gaps]
        for ends in np.hstack([points[:-1], points[1:]]).round(9):
            cards.append(f"GW {len(cards)} 1 {' '.join(f'{x:.7g}' for x in ends)} {element.wire_radius}")
    cards += ["GE 0", *(f"LD 4 {tag} 1 1 50 0" for tag, _ in gaps)]
    for frequency in frequency_hz:
        cards.append(f"FR 0 1 0 0 {frequency / 1e6:.9g} 0")
        cards += [card for excitation in excitations(gaps) for card in (excitation, "XQ")]
    results = nec2c.run("\n".join([*cards, "EN"]))
    currents = [[sign * result.currents[tag - 1] for tag, sign in gaps] for result in results]
    return np.reshape(currents, (len(frequency_hz), -1, len(gaps)))


def gap_matrix(first, second, distance_m, frequency_hz, coaxial=False):
    """The S matrix between the gaps of two antennas. The second is mirrored, or else moved along z."""
    moved = second.points * (1 if coaxial else -1, 1, 1) + np.roll([distance_m, 0, 0], 2 * coaxial)
    currents = _solve(
        (first, second),
        (first.points, moved),
        frequency_hz,
        lambda gaps: [f"EX 0 {tag} 1 0 {sign} 0" for tag, sign in gaps],
    )
    return np.eye(currents.shape[-1]) - 100 * currents


def _connector(element):
    return np.ones(1) if len(element.gaps) == 1 else IDEAL_HYBRID[0, 1:]


def coupling(first, second, distance_m, frequency_hz, coaxial=False):
    """S21, through ideal hybrids where there are two gaps."""
    split = len(first.gaps)
    across = gap_matrix(first, second, distance_m, frequency_hz, coaxial)[:, :split, split:]
    return _connector(first) @ across @ _connector(second)


def antenna_factor(element, frequency_hz):
    """From a plane wave of 1 V/m. The voltage is 50 Ω times the current along the gap."""
    currents = _solve(
        (element,), (element.points,), frequency_hz, lambda _: [f"EX 1 1 1 0 90 0 {element.eta}"]
    )
    return 1 / (50 * currents[:, 0] @ _connector(element))
