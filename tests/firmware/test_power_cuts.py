"""The firmware's own storage code on real littlefs, with the power cut at every erase and write."""

import pytest

from support.bench import needs_micropython
from support.pico import PICO_BLOCKS, cut_power

pytestmark = needs_micropython


def states(cuts):
    assert sum(count for _, count in cuts["states"]) == 3 * (cuts["erases"] + cuts["writes"])
    return [state for state, _ in cuts["states"]]


# littlefs keeps a small file inside its folder, and rewrites the folder when that is full.
@pytest.mark.parametrize(("knots", "saves"), [(20, 12), (679, 5)], ids=["inline", "whole block"])
def test_a_table_is_the_old_or_the_new(knots, saves):
    cuts = cut_power("table_saves", knots, saves)
    assert cuts["erases"]
    assert states(cuts)[: saves + 1] == [[level, 77] for level in range(saves + 1)]
    assert states(cuts)[saves + 1 :] in ([], [[None, 77]])
    assert cuts["end"] == [None, 77]


def test_the_cuts_do_catch_a_careless_save():
    assert states(cut_power("table_saves", 20, 2, "delete first"))[:3] == [[0, 77], [None, 77], [1, 77]]


def test_the_log_keeps_whole_rows_and_loses_a_minute_at_most():
    cuts = cut_power("logging", 800, 12)
    empty, *spans = states(cuts)
    assert empty == [] and spans[0] == [0, 60]
    assert spans[-1][0] > 0, "the ring never wrapped"
    for (first, last), (next_first, next_last) in zip(spans, [*spans[1:], cuts["end"]], strict=True):
        assert 0 <= next_last - last <= 61
        assert next_first - first in (0, 170)  # The oldest file goes as a whole.
    assert cuts["end"][1] >= 799 - 60


def test_the_log_stays_in_bounds_and_wears_little():
    hours = 6
    wear = cut_power("wear", hours * 3600, 64, PICO_BLOCKS)
    assert 60 * 1024 < wear["log_bytes"] <= 64 * 1024
    assert wear["blocks_used"] <= 16 + 4  # littlefs gives the folder two pairs of blocks.
    assert wear["erases"] < hours * 60 * 1.5
