import numpy as np
import pytest

from fieldprobe_models.antennas import design, sensors
from fieldprobe_models.antennas.catalogue import KINDS
from fieldprobe_models.errors import ModelError
from support import nec2c

F = 299.79e6
# From nec2c with 2 cm segments: impedance, antenna factor, cross-polar antenna factor.
LOADED = {
    "inverted-l": (72 + 26j, 19.5, 24.5),
    "t-dipole": (45 - 50j, 19.0, np.nan),
    "c-dipole": (54 + 8j, 18.0, np.nan),
    "i-dipole": (50 - 14j, 17.9, np.nan),
}


def test_the_dipole_has_nec2cs_values():
    dipole, f = KINDS["dipole"].build(), np.array([30, 100, 143, 200, 300]) * 1e6
    assert dipole.antenna_factor_db(f) == pytest.approx([36.6, 20.6, 11.35, 20.4, 25.4], abs=0.1)
    assert dipole.impedance_ohm(143e6)[0] == pytest.approx(73.1 + 4.7j, abs=1)


def test_the_closed_form_dipole_is_the_textbooks():
    dipole = KINDS["dipole"].build("closed-form", wire_radius=1e-5, conductivity=np.inf)
    assert dipole.impedance_ohm(149.896e6)[0] == pytest.approx(73.08 + 42.5j, abs=0.1)
    assert dipole.directivity_dbi([1e4, 149.896e6]) == pytest.approx([1.761, 2.151], abs=0.002)


@pytest.mark.parametrize("kind", ["dipole", "monopole"])
def test_the_closed_form_follows_the_wires(kind):
    formula, wires = (KINDS[kind].build(method) for method in ("closed-form", "full-wave"))
    f = [1e6, 30e6, 100e6, 143e6]
    assert formula.antenna_factor_db(f) == pytest.approx(wires.antenna_factor_db(f), abs=0.3)
    assert formula.gain_toward_dbi(1e8, [40, 90], 0) == pytest.approx(
        wires.gain_toward_dbi(1e8, [40, 90], 0), abs=0.05
    )


def test_a_monopole_is_half_a_dipole():
    monopole, dipole = KINDS["monopole"].build(), KINDS["dipole"].build()
    assert monopole.impedance_ohm(143e6) == pytest.approx(dipole.impedance_ohm(143e6) / 2, rel=0.01)
    assert monopole.gain_dbi(143e6) == pytest.approx(dipole.gain_dbi(143e6) + 3.01, abs=0.005)


@pytest.mark.parametrize("kind", LOADED)
def test_cross_polar_factor_and_isolation(kind):
    _, factor, cross = LOADED[kind]
    found = {detail.key: detail.values[0] for detail in KINDS[kind].build().details(F)}
    assert found["cross_polar_factor_db"] == pytest.approx(cross, abs=0.1, nan_ok=True)
    assert found["isolation_db"] == pytest.approx(cross - factor, abs=0.1, nan_ok=True)


@pytest.mark.parametrize("kind", ["inverted-l", "c-dipole", "i-dipole"])
def test_co_polar_factor(kind):
    assert KINDS[kind].build().antenna_factor_db(F)[0] == pytest.approx(LOADED[kind][1], abs=0.15)


@pytest.mark.parametrize("kind", ["inverted-l", "c-dipole"])
def test_impedance_without_a_junction(kind):
    assert KINDS[kind].build().impedance_ohm(F)[0] == pytest.approx(LOADED[kind][0], abs=2)


@pytest.mark.parametrize("kind", ["t-dipole", "i-dipole"])
def test_at_a_junction_nec2c_leaves_the_listed_values_for_ours_as_its_mesh_is_refined(kind):
    """The solver is 7 and 16 Ω from the listed impedances, and 0.3 dB from the T's antenna factor."""
    antenna, (impedance, factor, _) = KINDS[kind].build(), LOADED[kind]
    ours = antenna.impedance_ohm(F)[0], antenna.antenna_factor_db(F)[0]
    for step, expected, ohms in ((0.02, (impedance, factor), 1.5), (0.004, ours, 6)):
        mesh = nec2c.meshed(antenna.structure, step)
        assert nec2c.transmit(mesh, F).impedance == pytest.approx(expected[0], abs=ohms)
        assert -20 * np.log10(abs(nec2c.received_volts(mesh, F)[0])) == pytest.approx(expected[1], abs=0.1)


def test_discs_lower_the_resonance_and_take_no_cross_polar_field():
    loaded, bare = KINDS["disc-dipole"].build(), KINDS["dipole"].build(length=0.54, wire_radius=0.02244)
    assert len(loaded.structure.wires) == 3 + 2 * 12
    assert bare.impedance_ohm(2e8).imag < 0 < loaded.impedance_ohm(2e8).imag
    assert np.isnan(loaded.details(2e8)[0].values)


@pytest.mark.parametrize("shape", [sensors.InvertedL, sensors.CShape])
def test_the_designed_arm_resonates_in_nec2c(shape):
    built = sensors.WireSensor(shape(length=0.25, arm=design.resonant_arm(shape(length=0.25), F)))
    assert abs(built.impedance_ohm(F)[0].imag) < 0.1
    assert abs(nec2c.transmit(built.structure, F).impedance.imag) < 6


def test_a_main_arm_past_resonance_needs_no_load():
    with pytest.raises(ModelError, match="needs no load"):
        design.resonant_arm(sensors.TShape(length=0.49), F)
