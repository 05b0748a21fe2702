import numpy as np
import pytest

from fieldprobe_models.errors import ModelError
from fieldprobe_models.patterns import Pattern, pattern_metrics, reading_scatter_db
from support.made_files import beam_db

CIRCLE = np.arange(360.0)


@pytest.mark.parametrize("towards", [0, 1, 17, 180, 350, 359])
def test_a_lobe_has_its_width_wherever_it_points(towards):
    metrics = pattern_metrics(Pattern(CIRCLE, beam_db(CIRCLE, towards) - 31))
    assert (metrics.peak_deg, metrics.peak_db) == (towards, -31)
    assert metrics.beamwidth_deg == pytest.approx(60)
    assert metrics.front_to_back_db == pytest.approx(20)


@pytest.mark.parametrize("ripple", [0, 1.2])
def test_an_omni_has_no_beamwidth(ripple):
    metrics = pattern_metrics(Pattern(CIRCLE, ripple * np.cos(np.radians(CIRCLE))))
    assert (metrics.peak_deg, metrics.beamwidth_deg) == (0, None)
    assert metrics.front_to_back_db == pytest.approx(2 * ripple)


def test_a_figure_of_eight_reports_the_lobe_nearest_zero():
    levels = 20 * np.log10(np.abs(np.cos(np.radians(CIRCLE - 160))) + 1e-9)
    metrics = pattern_metrics(Pattern(CIRCLE, levels))
    assert metrics.peak_deg == 340
    assert metrics.beamwidth_deg == pytest.approx(2 * np.degrees(np.arccos(10 ** (-3 / 20))), abs=0.01)
    assert metrics.front_to_back_db == pytest.approx(0, abs=1e-9)


def test_a_flat_top_peaks_in_its_middle():
    off = np.abs((CIRCLE - 10 + 180) % 360 - 180)
    metrics = pattern_metrics(Pattern(CIRCLE, -np.maximum(off - 40, 0) / 5))
    assert (metrics.peak_deg, metrics.beamwidth_deg) == (10, pytest.approx(110))


def test_uneven_steps_still_make_a_full_circle():
    half = np.array([0, 2, 5, 10, 20, 30, 45, 90, 135, 180])
    pattern = Pattern(np.r_[half, -half], beam_db(np.r_[half, half]))
    assert pattern.is_full_circle
    assert pattern_metrics(pattern).beamwidth_deg == pytest.approx(60)


@pytest.mark.parametrize(
    ("start", "stop", "width", "back"), [(-80, 80, 60, None), (-10, 200, None, 20), (0, 330, None, 20)]
)
def test_a_partial_cut_gives_only_what_it_reaches(start, stop, width, back):
    angles = np.arange(start, stop + 1)
    pattern = Pattern(angles, beam_db(angles))
    metrics = pattern_metrics(pattern)
    assert not pattern.is_full_circle
    assert (metrics.beamwidth_deg, metrics.front_to_back_db) == pytest.approx((width, back))
    assert np.isnan(pattern.at(stop + 5))


def test_a_figure_that_rests_on_a_flagged_point_does_not_exist():
    metrics = pattern_metrics(Pattern(CIRCLE, np.where(np.isin(CIRCLE, (20, 180)), np.nan, beam_db(CIRCLE))))
    assert (metrics.beamwidth_deg, metrics.front_to_back_db) == (None, None)


def test_angles_are_sorted_wrapped_and_merged():
    pattern = Pattern([360, 180, -90, 90, 0, -180], [1, 5, 7, 3, 2, np.nan])
    assert pattern.angles_deg.tolist() == [0, 90, 180, 270]
    assert pattern.levels_db.tolist() == [1.5, 3, 5, 7]
    assert pattern.at(-45) == 4.25


def test_one_point_is_enough_for_a_scan_that_has_just_begun():
    assert pattern_metrics(Pattern([30], [-40])).beamwidth_deg is None


def test_no_good_reading_is_refused():
    with pytest.raises(ModelError, match="good reading"):
        Pattern([0, 1], [np.nan, np.nan])


def test_scatter_recovers_the_noise_and_not_the_pattern():
    angles = np.arange(0, 360, 0.25)
    noise = np.random.default_rng(1).normal(0, 0.2, len(angles))
    assert reading_scatter_db(Pattern(angles, beam_db(angles) / 2 + noise)) == pytest.approx(0.2, rel=0.1)
    assert reading_scatter_db(Pattern(angles, beam_db(angles))) < 1e-6
    assert reading_scatter_db(Pattern(CIRCLE[::10], beam_db(CIRCLE[::10]))) is None
