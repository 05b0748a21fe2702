import numpy as np
import pytest

from fieldprobe_models.errors import OutOfRangeError, UnavailableError
from fieldprobe_models.patterns import Pattern
from fieldprobe_models.tabulated import AntennaFactorTable, Curve, PatternTable, antenna_pattern


def curve(megahertz, values):
    return Curve("table", np.array(megahertz) * 1e6, np.array(values, dtype=float))


def test_twenty_decibels_a_decade_is_interpolated_exactly():
    assert curve([1, 100], [60, 20]).at(2e6) == pytest.approx(60 - 20 * np.log10(2))


@pytest.mark.parametrize("frequency", [0.99e6, 101e6, np.nan])
def test_a_table_is_never_extrapolated(frequency):
    with pytest.raises(OutOfRangeError, match="covers 1 to 100 MHz"):
        AntennaFactorTable(curve([1, 100], [60, 20])).antenna_factor_db([5e6, frequency])


@pytest.mark.parametrize(("before", "after"), [(40, 47), (47, 40)])
def test_the_lower_value_holds_on_a_step(before, after):
    limit = curve([30, 230, 230, 1000], [before, before, after, after])
    assert limit.at([229.9e6, 230e6, 230.1e6]).tolist() == [before, 40, after]


def test_phase_is_interpolated_across_its_wrap():
    antenna = AntennaFactorTable(curve([10, 20], [20, 20]), phase_deg=np.array([170.0, -170.0]))
    assert antenna.complex_antenna_factor(15e6)[0] == pytest.approx(-10)
    with pytest.raises(UnavailableError):
        antenna_pattern(antenna, 15e6)


def test_a_pattern_table_is_finite_and_says_where_it_guesses():
    antenna = PatternTable("scan", {145e6: Pattern([0, 90, 180, 270], [-30, np.nan, -40, -50])})
    assert antenna.pattern_db(145e6, [0, 90, 315]).tolist() == [0, -5, -10]
    assert "flagged" in antenna.warnings(145e6)[0]
    assert "taken at 145 MHz" in antenna.warnings(433e6)[0]


def test_a_partial_cut_is_not_filled_in():
    with pytest.raises(OutOfRangeError, match="no level at 180°"):
        PatternTable("half", {None: Pattern([-40, 0, 40], [-5, 0, -5])}).pattern_db(1e6, [0, 180])


def test_patterns_at_several_frequencies_are_not_mixed():
    antenna = PatternTable("scan", {1e8: Pattern([0, 90], [0, -1]), 2e8: Pattern([0, 90], [0, -2])})
    assert antenna.pattern_db(2e8, 90) == -2
    with pytest.raises(OutOfRangeError, match="100, 200 MHz"):
        antenna.pattern_db(1.5e8, 90)
