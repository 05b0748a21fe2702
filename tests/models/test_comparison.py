import numpy as np
import pytest

from fieldprobe_models.comparison import compare_patterns
from fieldprobe_models.errors import ModelError
from fieldprobe_models.patterns import Pattern
from support.made_files import beam_db

FINE, CIRCLE = np.arange(0, 360, 0.25), np.arange(360.0)
BEAM = Pattern(FINE, beam_db(FINE))


def eight_db(angles, lobes=1):
    return 20 * np.log10(np.abs(np.cos(lobes * np.radians(angles))) + 1e-15)


def noise(size):
    return np.random.default_rng(7).normal(0, size, 360)


@pytest.mark.parametrize("offset", [0, 0.3, 12.34, -77.7, 179.5, -179.5, 180])
@pytest.mark.parametrize("step", [1, 10])
def test_the_offset_is_found_between_the_points(offset, step):
    angles = CIRCLE[::step]
    fit = compare_patterns(Pattern(angles, beam_db(angles, offset) - 42), BEAM)
    assert (fit.offset_deg, fit.level_offset_db) == pytest.approx((offset, -42), abs=0.02)
    assert fit.rms_db < 0.01


@pytest.mark.parametrize(
    ("turned", "lobes", "offset"), [(170, 1, -10), (100, 1, -80), (200, 1, 20), (200, 2, 20)]
)
def test_the_smallest_of_equally_good_offsets_wins(turned, lobes, offset):
    measured = Pattern(CIRCLE, eight_db(CIRCLE - turned, lobes) + noise(0.3))
    fit = compare_patterns(measured, Pattern(FINE, eight_db(FINE, lobes)))
    assert fit.offset_deg == pytest.approx(offset, abs=0.3)


def test_a_weaker_back_lobe_is_not_taken_for_the_front():
    def levels(angles):
        return eight_db(angles) + 0.5 * np.cos(np.radians(angles))

    fit = compare_patterns(Pattern(CIRCLE, levels(CIRCLE - 170) + noise(0.2)), Pattern(FINE, levels(FINE)))
    assert fit.offset_deg == pytest.approx(170, abs=0.3)


def test_an_omni_has_no_offset_and_its_residual_is_the_noise():
    fit = compare_patterns(Pattern(CIRCLE, noise(0.5)), Pattern(FINE, 0 * FINE))
    assert fit.offset_deg == 0
    assert fit.rms_db == pytest.approx(noise(0.5).std())
    assert compare_patterns(Pattern(CIRCLE, 0 * CIRCLE), BEAM).offset_deg == 0


def test_nulls_filled_below_the_floor_weigh_nothing():
    measured, model = Pattern(CIRCLE, np.maximum(eight_db(CIRCLE), -30)), Pattern(FINE, eight_db(FINE))
    assert compare_patterns(measured, model).worst_db < 1e-6
    assert compare_patterns(measured, model, floor_db=-40).worst_db > 9


def test_a_lobe_that_only_the_model_has_counts():
    measured = Pattern(CIRCLE, np.where(np.abs(CIRCLE - 180) < 90, -60, eight_db(CIRCLE)))
    assert compare_patterns(measured, Pattern(FINE, eight_db(FINE))).rms_db > 5


def test_the_worst_residual_has_its_place_and_sign():
    fit = compare_patterns(Pattern(CIRCLE, beam_db(CIRCLE) + 4 * (CIRCLE == 200)), BEAM)
    assert (fit.worst_deg, fit.residuals_db[200]) == (200, pytest.approx(4 - 4 / 360, abs=0.005))


def test_flagged_points_do_not_count():
    fit = compare_patterns(Pattern(CIRCLE, np.where(CIRCLE < 30, np.nan, beam_db(CIRCLE, 15))), BEAM)
    assert (fit.points, fit.offset_deg) == (330, pytest.approx(15, abs=0.02))


def test_partial_cuts_fit_on_either_side():
    part = np.arange(-60.0, 70)
    assert compare_patterns(Pattern(part, beam_db(part, 8)), BEAM).offset_deg == pytest.approx(8, abs=0.02)
    fit = compare_patterns(Pattern(CIRCLE, beam_db(CIRCLE, 8)), Pattern(part, beam_db(part)))
    assert (fit.offset_deg, fit.points) == (pytest.approx(8, abs=0.02), 130)


def test_a_held_offset_is_kept():
    fit = compare_patterns(Pattern(CIRCLE, beam_db(CIRCLE, 20)), BEAM, offset_deg=0)
    assert fit.offset_deg == 0
    assert fit.rms_db > 2


def test_cuts_that_do_not_meet_are_refused():
    with pytest.raises(ModelError, match="share no angle"):
        compare_patterns(Pattern([0, 5], [0, 1]), Pattern([90, 95], [0, 1]), offset_deg=0)
