"""What any correct solution obeys, whatever it is compared with."""

from dataclasses import replace

import numpy as np
import pytest

from fieldprobe_models.antennas.catalogue import KINDS
from fieldprobe_models.constants import FREE_SPACE_IMPEDANCE
from fieldprobe_models.waves import antenna_factor_from_gain, mismatch_db, unit_vectors
from fieldprobe_models.wire.antenna import WireAntenna
from fieldprobe_models.wire.feeds import voltage_feed
from fieldprobe_models.wire.loads import Circuit, Metal
from fieldprobe_models.wire.structure import Structure, Wire
from fieldprobe_models.wire.system import System

F = 300e6


def crooked(ground=False):
    """No symmetry: a junction of four wires, a closed loop, three radii, a load and loss."""
    hub, a, b = (0.02, 0.01, 0.3), (0.2, 0.1, 0.35), (0.05, -0.15, 0.42)
    wires = [
        *Wire((0, 0, 0), hub, 0.001, 1e4).with_gap(0.02),
        Wire(hub, a, 0.0015),
        Wire(a, b, 0.001, loads=(Circuit(30, 20e-9, 5e-12),)),
        Wire(b, hub, 0.0007),
        Wire(hub, (-0.12, 0.06, 0.33), 0.001),
    ]
    return WireAntenna("crooked", Structure(wires, ground), 3 * F)


@pytest.mark.parametrize("ground", [False, True])
def test_input_power_is_what_is_radiated_and_lost(ground):
    antenna = crooked(ground)
    cosines, weights = np.polynomial.legendre.leggauss(24)
    if ground:
        cosines, weights = (cosines + 1) / 2, weights / 2
    theta, phi = np.meshgrid(np.degrees(np.arccos(cosines)), np.arange(0, 360, 10))
    field = antenna.currents(F).far_field(unit_vectors(theta.ravel(), phi.ravel())[0])[0]
    squared = (abs(field) ** 2).sum(axis=1).reshape(theta.shape)
    radiated = np.pi * squared.mean(axis=0) @ weights / FREE_SPACE_IMPEDANCE
    impedance = antenna.impedance_ohm(F)[0]
    accepted = impedance.real / abs(impedance + 50) ** 2 / 2
    assert antenna.efficiency(F)[0] < 0.97
    assert radiated / accepted == pytest.approx(antenna.efficiency(F)[0], rel=1e-3)


@pytest.mark.parametrize("ground", [False, True])
@pytest.mark.parametrize("wave", [(90, 0, 0), (40, 200, 90), (70, 75, 30)])
def test_a_plane_wave_gives_what_the_sending_currents_predict(ground, wave):
    antenna = crooked(ground)
    induced = antenna.induced_currents(F, *wave)
    through_gap = induced.values[0, induced.mesh.wire == 1, 0].mean()
    assert 50 * through_gap == pytest.approx(antenna.received_voltage(F, *wave)[0], rel=1e-9)


def test_the_matrices_between_unlike_ports_are_reciprocal_and_passive():
    other = Wire((0.3, 0, 0.1), (0.35, 0.3, 0.4), 0.002).with_gap(0.03, port=1)
    structure = Structure([*crooked().structure.wires, *other])
    antenna = WireAntenna("two", structure, 3 * F, feed=voltage_feed([1, 1]))
    z, s = antenna.z_matrix(F)[0], antenna.s_matrix(F)[0]
    assert abs(z[0, 1]) > 1
    assert z[0, 1] == pytest.approx(z[1, 0], rel=1e-9)
    assert s == pytest.approx((z - 50 * np.eye(2)) @ np.linalg.inv(z + 50 * np.eye(2)))
    assert np.linalg.norm(s, 2) < 1


@pytest.mark.parametrize("kind", ["dipole", "i-dipole", "loop"])
def test_finer_meshes_converge(kind):
    structure, f = KINDS[kind].build().structure, {"dipole": 143e6, "i-dipole": F, "loop": 1e9}[kind]
    coarse, fine, finest = (
        WireAntenna(
            kind, replace(structure, wires=[replace(w, segments=n * w.segments) for w in structure.wires]), f
        )
        for n in (1, 3, 6)
    )
    errors = [abs(each.impedance_ohm(f) - finest.impedance_ohm(f))[0] for each in (coarse, fine)]
    assert errors[1] < errors[0] / 2 < 2
    assert coarse.gain_dbi(f) == pytest.approx(finest.gain_dbi(f), abs=0.02)


@pytest.mark.parametrize(
    ("kind", "sizes"),
    [
        ("dipole", {}),
        ("t-dipole", {}),
        ("double-loop", {}),
        ("h-loop", {"cells": 4}),
        ("circular-ring", {"cells": 12}),
    ],
)
def test_folding_changes_nothing(kind, sizes):
    mesh, f = KINDS[kind].build(**sizes).mesh, np.array([2e8])
    folded, whole = System(mesh), System(mesh, use_symmetry=False)
    assert len(folded.basis) < len(whole.basis)
    a, b = folded.solve(f), whole.solve(f)
    assert a.admittance == pytest.approx(b.admittance, rel=1e-3)
    assert a.loss == pytest.approx(b.loss, rel=1e-3)
    currents = [system.segment_currents(each.unknowns[:, :, 0]) for system, each in ((folded, a), (whole, b))]
    assert abs(currents[0] - currents[1]).max() < 1e-3 * abs(currents[1]).max()


def test_a_load_on_one_side_prevents_folding():
    lower, gap, upper = Wire((0, 0, -0.5), (0, 0, 0.5), 0.001).with_gap(0.05)
    mesh = WireAntenna("x", Structure([replace(lower, loads=(Circuit(100),)), gap, upper]), F).mesh
    assert len(System(mesh).basis) == len(mesh) - 1


def test_a_loop_keeps_its_digits_at_the_lowest_frequencies():
    loop, f = KINDS["loop"].build(conductivity=np.inf), np.geomspace(9e3, 1e6, 40)
    formula = KINDS["loop"].build("closed-form", conductivity=np.inf)
    assert loop.impedance_ohm(f).imag == pytest.approx(formula.impedance_ohm(f).imag, rel=0.003)
    assert loop.z_matrix(f)[:, 0, 0].real == pytest.approx(formula.impedance_ohm(f).real, rel=0.003, abs=0)
    assert loop.directivity_dbi(f) == pytest.approx(1.761, abs=0.005)


def test_the_near_field_becomes_the_far_field():
    currents, direction = crooked().currents(F), unit_vectors(60, 110)[0]
    electric, magnetic = (field[0, 0] for field in currents.near_field(1e4 * direction))
    far = currents.far_field(direction)[0, 0] * np.exp(-1e4j * currents.k[0]) / 1e4
    assert np.linalg.norm(electric - far) < 2e-3 * np.linalg.norm(far)
    assert np.linalg.norm(
        FREE_SPACE_IMPEDANCE * magnetic - np.cross(direction[0], far)
    ) < 2e-3 * np.linalg.norm(far)


def test_the_peak_is_the_highest_of_many_lobes():
    antenna, f = crooked(ground=True), np.linspace(1e8, 2e9, 12)
    theta, phi = np.meshgrid(np.arange(0, 91, 3), np.arange(0, 360, 3))
    scanned = antenna.gains_toward_dbi(f, theta.ravel(), phi.ravel()).max(axis=1)
    assert (antenna.gain_dbi(f) - scanned > -0.001).all()
    assert (antenna.gain_dbi(f) - scanned < 0.3).all()


def test_a_cut_at_many_angles_is_the_cut_at_each():
    antenna, angles = crooked(), np.linspace(-180, 540, 3001)
    for f in (1e6, 2e9):
        assert antenna.pattern_db(f, angles)[::300] == pytest.approx(
            antenna.pattern_db(f, angles[::300]), abs=1e-6
        )


def test_antenna_factor_follows_from_realised_gain():
    dipole, f = KINDS["dipole"].build(), np.array([30e6, 143e6, 250e6])
    realised = dipole.gain_dbi(f) + mismatch_db(dipole.impedance_ohm(f))
    assert dipole.antenna_factor_db(f) == pytest.approx(20 * np.log10(f / 1e6) - realised - 29.77, abs=0.01)
    assert dipole.antenna_factor_db(f) == pytest.approx(antenna_factor_from_gain(f, realised), abs=0.002)


def test_the_factor_into_any_load_is_that_of_the_load_on_the_wire():
    plain, load = KINDS["dipole"].build(), Circuit(25, reactance=-40)
    wires = [replace(wire, loads=(load,)) if wire.port == 0 else wire for wire in plain.structure.wires]
    loaded = WireAntenna("loaded", replace(plain.structure, wires=wires), 4e8)
    current = 1 / (50 * loaded.complex_antenna_factor(1e8))
    assert plain.complex_antenna_factor(1e8, 75 - 40j) == pytest.approx(1 / (current * (75 - 40j)), rel=1e-6)


def test_wire_loss_matches_the_bessel_functions():
    from scipy.special import ive

    f = np.geomspace(1, 1e10, 200)
    x = 0.001 * np.sqrt(2j * np.pi * f * 4e-7 * np.pi * 5.8e7)
    exact = x * ive(0, x) / ive(1, x) / (2 * np.pi * 1e-6 * 5.8e7)
    assert Metal(5.8e7, 0.001).impedance(f) == pytest.approx(exact, rel=1e-6)
