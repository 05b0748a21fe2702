from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldprobe_firmware import errors, fixed, scpi
from fieldprobe_firmware.errors import ErrorQueue, ScpiError

repeatable = settings(derandomize=True, deadline=None, max_examples=300)
ascii_lines = st.text(st.characters(min_codepoint=9, max_codepoint=126), max_size=60)
scpi_like = st.text("FREQUNCYSfreq:;?*, .e+-0123456789MHZ", max_size=40)


def run(line):
    seen = []
    commands = scpi.Commands()
    commands.add("[SENSe:]FREQuency", lambda text: seen.append(scpi.frequency_dahz(text)), 1)
    commands.add("[SENSe:]FREQuency?", lambda: 7)
    commands.add("SCAN:STEP?", lambda: "step")
    commands.add("SCAN:STARt?", lambda: "start")
    commands.add("*IDN?", lambda: "me")
    with pytest.raises(StopIteration) as end:
        next(commands.execute(line))
    return end.value.value, seen


@pytest.mark.parametrize("header", ["FREQ", "frequency", "SENS:FREQ", ":Sense:Frequency"])
@pytest.mark.parametrize("value", ["145e6", "145MHZ", "145 mhz", "+0.145GHz", "145000.0kHz", "1.45E+08Hz"])
def test_short_long_and_optional_forms_mean_the_same(header, value):
    assert run(f"{header} {value}") == (None, [14_500_000])


def test_a_compound_line_keeps_its_path_and_joins_the_replies():
    assert run("SCAN:STEP?;*IDN?;STAR?;:FREQ?")[0] == "step;me;start;7"


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("FREQU 1e6", errors.UNDEFINED_HEADER),
        ("STEP?", errors.UNDEFINED_HEADER),
        ("FREQ", errors.MISSING_PARAMETER),
        ("FREQ 1e6,2", errors.EXTRA_PARAMETER),
        ("FREQ 1e", errors.DATA_TYPE),
        ("FREQ 1_000_000", errors.DATA_TYPE),
        ("FREQ 145M", errors.INVALID_SUFFIX),
        ("FREQ 3GHz", errors.OUT_OF_RANGE),
        ("FREQ 1e999999999", errors.OUT_OF_RANGE),
    ],
)
def test_each_slip_has_its_error(line, code):
    with pytest.raises(ScpiError) as error:
        run(line)
    assert error.value.code == code


@repeatable
@given(ascii_lines | scpi_like)
def test_any_line_runs_or_gives_a_scpi_error(line):
    try:
        _, seen = run(line)
    except ScpiError as error:
        assert error.text()
    else:
        assert all(1000 <= value <= 270_000_000 for value in seen)


@repeatable
@given(st.decimals(-(10**6), 10**6, places=5), st.sampled_from(["{:f}", "{:E}", "{:+e}"]), st.integers(0, 4))
def test_numbers_agree_with_decimal_arithmetic(value, form, places):
    expected = int(value.scaleb(places).quantize(Decimal(1), ROUND_HALF_UP))
    assert scpi.number(form.format(value), -(10**12), 10**12, places) == expected


@repeatable
@given(st.integers(0, 2**29), st.integers(0, 2**29), st.integers(1, 2**29 - 1))
def test_scale_is_exact(value, numerator, denominator):
    expected = int(Fraction(value * numerator, denominator) + Fraction(1, 2))
    assert (
        fixed.scale(value, numerator, denominator) == expected == -fixed.scale(-value, numerator, denominator)
    )


def test_a_full_error_queue_keeps_the_oldest_and_says_that_it_overflowed():
    queue = ErrorQueue()
    for _ in range(40):
        queue.push(ScpiError(errors.UNDEFINED_HEADER))
    codes = [int(queue.pop().split(",")[0]) for _ in range(17)]
    assert codes == [-113] * 15 + [-350, 0]
