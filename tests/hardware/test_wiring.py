import importlib
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from fieldprobe.antenna_spec import load_antenna
from fieldprobe.boards import STOCK_BOARDS, read_board
from fieldprobe.sim.scenes import Reflection, Transmission
from fieldprobe_firmware import config
from fieldprobe_firmware.channel import Channel, Reading
from fieldprobe_firmware.fixed import MISSING

HARDWARE = Path(__file__).parents[2] / "hardware"
BUILDS = ("handheld", "bench", "bench-28byj48")
I2C_PARTS = {"adc": "ADS1115", "display": "SSD1306", "si5351": "Si5351A"}
TERMINALS = {
    "buttons.preset": ("Buttons", "PRESET"),
    "buttons.hold": ("Buttons", "HOLD"),
    "buttons.log": ("Buttons", "LOG"),
    "adf4351.sck": ("ADF4351", "CLK"),
    "adf4351.mosi": ("ADF4351", "DATA"),
    "adf4351.latch": ("ADF4351", "LE"),
    "delay_line.pin": ("Both RF switches", "VCTL"),
    "turntable.step": ("A4988", "STEP"),
    "turntable.dir": ("A4988", "DIR"),
    "turntable.enable": ("A4988", "ENABLE"),
    "turntable.home": ("Home switch", "NO"),
}


@pytest.fixture
def wiring(monkeypatch):
    monkeypatch.syspath_prepend(HARDWARE)
    return importlib.import_module("wiring")


def checked(build):
    return config.checked(read_board(build if build in STOCK_BOARDS else str(HARDWARE / f"{build}.json")))


def wires_from(part, cables):
    return {(w.left, cable.right, w.right) for cable in cables if cable.left == part for w in cable.wires}


@pytest.mark.parametrize("build", BUILDS)
def test_the_wires_are_the_firmwares_pins(wiring, build):
    settings = checked(build)
    expected = set()
    for key, pin in config.pins(settings):
        if key.startswith("i2c."):
            ends = [(part, key[4:].upper()) for section, part in I2C_PARTS.items() if section in settings]
        elif key == "turntable.coils":
            ends = [("ULN2003", f"IN{settings['turntable']['coils'].index(pin) + 1}")]
        else:
            ends = [TERMINALS[key]]
        expected |= {(f"GP{pin}", *end) for end in ends}
    cables = wiring.BUILDS[build]
    assert {wire for wire in wires_from("Pico", cables) if wire[0].startswith("GP")} == expected
    for output in ("vmag", "vphs", "vref"):
        assert (output.upper(), "ADS1115", f"A{settings['adc'][output]}") in wires_from("AD8302", cables)
    assert ("GND", "ADS1115", "ADDR") in wires_from("Pico", cables) and settings["adc"]["address"] == 0x48


def test_the_microstep_pins_give_the_configs_steps(wiring):
    high = {pin for source, part, pin in wires_from("Pico", wiring.BUILDS["bench"]) if source == "3V3"}
    microsteps = 1 << ("MS1" in high) + 2 * ("MS2" in high)
    assert "MS3" not in high and 200 * microsteps == checked("bench")["turntable"]["motor_steps"]


def test_header_pins_skip_the_grounds(wiring):
    signal_pins = [pin for pin in range(1, 30) if pin % 5 != 3]
    assert [wiring.HEADER_PINS[f"GP{gpio}"] for gpio in range(23)] == signal_pins


def test_the_committed_diagrams_say_what_the_source_says(wiring):
    pytest.importorskip("schemdraw")

    def words(svg):
        return "".join(ElementTree.fromstring(svg).itertext()).split()

    for name, svg in importlib.import_module("draw").diagrams().items():
        committed = (HARDWARE / "images" / name).read_text(encoding="utf-8")
        assert words(svg) and words(svg) == words(committed), "run python hardware/draw.py"


def test_the_level_plan_is_safe_and_is_the_simulators(wiring):
    assert all(path.levels_dbm[-1] <= 0 for path in wiring.RF_PATHS if path.end.startswith("Input"))
    assert wiring.SI5351.levels_dbm[-1] <= wiring.THRU.start_dbm
    input_b = wiring.SWEEP_B.levels_dbm[-1]
    assert input_b == pytest.approx(-30, abs=4) and wiring.REFERENCE.levels_dbm[-1] == pytest.approx(
        -30, abs=4
    )
    for path, scene in (
        (wiring.THRU, Transmission),
        (wiring.AMPLIFIED, Transmission),
        (wiring.REFLECTION, Reflection),
    ):
        simulated_db = 20 * np.log10(abs(scene(lambda _: 1).input_a(100e6, 0)))
        assert path.levels_dbm[-1] - input_b == pytest.approx(simulated_db, abs=1.5)


def test_the_stated_range_is_what_the_model_and_the_firmware_give():
    page = (HARDWARE / "handheld.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\|" + r" ([\d.]+) \|" * 5 + "$", page, re.MULTILINE)
    assert len(rows) == 7
    loop = load_antenna("loop")
    for megahertz, factor_db, *fields_v_m in np.array(rows, dtype=float):
        channel, reading, levels_dbm = Channel(round(megahertz * 1e5), None, None), Reading(), []
        for reading.vmag_uv in range(0, 1_800_000, 1000):
            channel.convert(reading, False)
            levels_dbm += [reading.level_cdb / 100] * (reading.level_cdb != MISSING)
        factor = loop.antenna_factor_db(megahertz * 1e6)[0]
        volts = np.sqrt(50e-3 * 10 ** (np.array([min(levels_dbm), max(levels_dbm), 10]) / 10))
        assert factor_db == pytest.approx(factor, abs=0.06)
        assert fields_v_m == pytest.approx(volts * 10 ** (factor / 20), rel=0.04)


def test_the_geared_motors_config_turns_the_simulated_table(cli):
    board = HARDWARE / "bench-28byj48.json"
    checks = cli("doctor", "--port", "sim", "--sim-board", board, "--home", "--json").json["checks"]
    assert {check["status"] for check in checks} == {"ok"}
