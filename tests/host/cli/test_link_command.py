from pathlib import Path

import pytest

LINK = ["link", "--freq", "1.9065GHz", "--power", "20mW"]


def test_the_thesis_link(cli):
    result = cli(
        *LINK, "--antenna", "5.3dBi", "--distance", "100m", "--sensitivity", "27.2dBuV", "--json"
    ).json
    (point,) = result["points"]
    assert [point["eirp_dbm"], point["free_space_dbm"]] == pytest.approx([18.3, -59.7], abs=0.06)
    assert result["free_space_range_m"] == pytest.approx(1000, rel=0.01)


def test_an_antenna_sets_gain_and_polarisation_and_names_its_method(cli):
    outcome = cli(*LINK, "--antenna", "circular-ring", "--offset", "5m", "--plot", "link.svg")
    assert outcome.out.startswith("circular-ring (full-wave) to 0 dBi, vertical")
    assert "With ground" in Path("link.svg").read_text()
    loops = cli("link", "--freq", "100MHz", "--power", "1W", "--antenna", "loop", "--json").json
    assert loops["polarisation"] == "horizontal"
    assert loops["with_ground_range_m"] is None


def test_it_warns_beyond_the_horizon(cli):
    assert "horizon" in cli(*LINK, "--distance", "50km").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--ground", "moon"], "kind of ground"),
        (["--polarisation", "round"], "vertical or"),
        (["--height", "0m"], "zero"),
    ],
)
def test_refusals(cli, arguments, words):
    assert words in cli(*LINK, *arguments).error
