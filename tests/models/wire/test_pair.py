import numpy as np
import pytest
import skrf

from fieldprobe_models.antennas.catalogue import KINDS
from fieldprobe_models.constants import FREE_SPACE_IMPEDANCE, MU_0, SPEED_OF_LIGHT
from fieldprobe_models.errors import ModelError
from fieldprobe_models.wire.feeds import through_feeds
from fieldprobe_models.wire.pair import couple


@pytest.mark.parametrize(("first", "second"), [("loop", "double-loop"), ("dipole", "c-dipole")])
def test_far_apart_it_is_friis_with_phase(first, second):
    a, b, f = KINDS[first].build(), KINDS[second].build(), np.array([50e6, 400e6])
    wavelength, distance = SPEED_OF_LIGHT / f, 2000
    path = (
        1j * FREE_SPACE_IMPEDANCE * np.exp(-2j * np.pi * distance / wavelength) / (50 * wavelength * distance)
    )
    friis = path / (a.complex_antenna_factor(f) * b.complex_antenna_factor(f))
    assert couple(a, b, distance, f).s21 == pytest.approx(friis, rel=0.005)


def test_unlike_antennas_couple_alike_both_ways():
    a, b = KINDS["loop"].build(radius=0.03), KINDS["double-loop"].build(shape="square")
    there, back = couple(a, b, 0.12, 3e8), couple(b, a, 0.12, 3e8)
    assert there.element_s.shape == (1, 3, 3)
    assert there.s21 == pytest.approx(back.s21, rel=1e-4)


def test_coaxial_loops_have_maxwells_mutual_inductance():
    from scipy.special import ellipe, ellipk

    loop, f = KINDS["loop"].build(), 1e5
    m = 4 * 0.05**2 / (4 * 0.05**2 + 0.04**2)
    mutual = MU_0 * 0.05 * ((2 - m) * ellipk(m) - 2 * ellipe(m)) / np.sqrt(m)
    assert couple(loop, loop, 0.04, f, coaxial=True).s21[0] == pytest.approx(
        2j * 2 * np.pi * f * mutual / 50, rel=0.01
    )


def test_the_cascade_is_that_of_scikit_rf():
    rng = np.random.default_rng(2)
    a, elements, b = (0.2 * (rng.normal(size=(1, n, n)) + 1j * rng.normal(size=(1, n, n))) for n in (3, 4, 3))
    first, middle, last = (skrf.Network(f=[1], f_unit="GHz", s=s) for s in (a, elements, b))
    whole = skrf.network.connect(skrf.network.connect(first, 1, middle, 0, num=2), 1, last, 1, num=2)
    assert through_feeds(elements, a, b) == pytest.approx(whole.s[:, 1, 0])


@pytest.mark.parametrize(
    ("second", "method", "distance", "words"),
    [("loop", None, 0.08, "touch"), ("loop", "closed-form", 1, "no wires"), ("monopole", None, 1, "ground")],
)
def test_refusals(second, method, distance, words):
    with pytest.raises(ModelError, match=words):
        couple(KINDS["loop"].build(), KINDS[second].build(method), distance, 1e8)
