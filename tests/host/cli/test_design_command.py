import pytest


def test_a_tube_gives_the_thesis_ring(cli):
    made = cli("design", "--freq", "1.9065GHz", "--tube", "95.012mm", "--json").json
    assert made["sizes_m"]["width"] == pytest.approx(0.0243, abs=5e-5)
    assert made["sizes_m"]["probe_length"] == pytest.approx(0.03774, abs=5e-5)
    (point,) = cli("model", made["antenna"], "--freq", "1.9065GHz", "--json").json["points"]
    assert point["impedance_ohm"] == pytest.approx(made["impedance_ohm"])


def test_a_rectangular_tube(cli):
    made = cli(
        "design", "rectangular-ring:cells=6", "--freq", "1.9GHz", "--tube", "54.6 x 109.2mm", "--json"
    ).json
    assert [made["sizes_m"][name] for name in ("length", "probe_length")] == pytest.approx(
        [0.0393, 0.0441], abs=5e-4
    )
    assert made["best_vswr"] < made["vswr"]


@pytest.mark.parametrize(
    "kind", ["dipole", "monopole:conductivity=perfect", "t-dipole:length=50cm", "i-dipole"]
)
def test_wires_come_out_resonant(cli, kind):
    spec = cli("design", kind, "--freq", "145MHz").out.split()[-1]
    assert abs(cli("model", spec, "--freq", "145MHz", "--json").json["points"][0]["impedance_ohm"][1]) < 0.2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--tube", "50mm"], "from 92.47 to 153.4 mm"),
        (["--tube", "50x20mm"], "TE10"),
        (["--tube", "1x2x3"], "not a tube"),
        (["dipole", "--tube", "95mm"], "leave out"),
        (["dipole:length=1m"], "what this design finds"),
        (["loop"], "no design rule"),
    ],
)
def test_refusals(cli, arguments, words):
    assert words in cli("design", "--freq", "1.9GHz", *arguments).error
