import numpy as np
import pytest

from fieldprobe_models.antennas.catalogue import KINDS
from fieldprobe_models.errors import ModelError
from fieldprobe_models.levels import DBM_TO_DBUV
from fieldprobe_models.link_budget import GROUNDS, Link
from support import nec2c

F, POWER = 1.9065e9, 10 * np.log10(20)


@pytest.mark.parametrize(
    ("gain", "distance", "dbm", "dbuv"), [(5.3, 100, -59.7, 47.2), (6.7, 2400, -85.9, 21.0)]
)
def test_friis_with_the_thesis_inputs(gain, distance, dbm, dbuv):
    level = Link(F, POWER, gain).free_space_dbm(distance)[0]
    assert [level, level + DBM_TO_DBUV] == pytest.approx([dbm, dbuv], abs=0.06)


def test_one_watt_of_eirp_gives_root_30_volts_at_a_metre():
    assert Link(F, 30, receiver_height_m=5).free_space_field_dbuv_m(1) == pytest.approx(134.77, abs=0.01)


@pytest.mark.parametrize("horizontal", [False, True])
def test_far_off_the_ground_gives_the_plane_earth_law(horizontal):
    level = Link(F, 0, horizontal=horizontal).two_ray_dbm(2e4)
    assert level == pytest.approx(20 * np.log10(5 * 1.5 / 2e4**2), abs=0.1)


@pytest.mark.parametrize(("ground", "card"), [("average", "GN 0 0 0 0 15 .005"), ("metal", "GN 1")])
def test_two_rays_match_nec2cs_field_over_ground(ground, card):
    dipole, f = KINDS["dipole"].build(), 143e6
    deck = (
        "CE\nGW 1 21 0 0 9.5 0 0 10.5 .002\nGE 0\n{}\nEX 0 1 11 0 1 0\n"
        "FR 0 1 0 0 143 0\nNE 0 3 1 1 60 0 4 60 0 0\nEN"
    )
    over, free = (abs(np.array(nec2c.run(deck.format(each))[0].electric)[:, 2]) for each in (card, "GN -1"))
    link, along = Link(f, 0, dipole, dipole, 10, 4, ground=GROUNDS[ground]), [60, 120, 180]
    assert link.two_ray_dbm(along) - link.free_space_dbm(along) == pytest.approx(
        20 * np.log10(over / free), abs=0.3
    )


def test_range_is_the_last_place_with_enough_signal():
    link = Link(F, POWER, 5.0)
    for with_ground, level in ((False, link.free_space_dbm), (True, link.two_ray_dbm)):
        reach = link.range_m(-70, with_ground=with_ground)
        assert level(reach) == pytest.approx(-70, abs=0.01)
        assert (level(reach * np.linspace(1.001, 10, 1000)) < -70).all()
    assert np.isnan(link.range_m(50, with_ground=True))


def test_beside_the_antenna_the_road_is_out_of_its_beam():
    ring = KINDS["circular-ring"].build("closed-form")
    eirp = Link(F, 0, ring, receiver_height_m=5, offset_m=10).eirp_dbm([10 * 3**0.5, 1e4])
    assert eirp == pytest.approx([6.82 - 3.04, 6.82], abs=0.02)


def test_a_ground_is_not_counted_twice():
    with pytest.raises(ModelError, match="twice"):
        Link(F, 0, KINDS["monopole"].build())
