import pytest

from fieldprobe.errors import FieldprobeError
from fieldprobe.formats.options import ReadOptions
from fieldprobe.formats.patterns import read_pattern

CUTS = "HORIZONTAL 4\n0 0\n90 10,5\n180 25\n270 12\nVERTICAL 4\n0 1\n90 30\n180 26\n270 31\n"


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        (tmp_path / "panel.txt").write_text(content)
        return read_pattern(tmp_path / "panel.txt", ReadOptions(**options))

    return run


@pytest.mark.parametrize(("gain", "noted"), [("10 dBd", 0), ("12.15dBi", 0), ("12,15 (DBI)", 0), ("10", 1)])
def test_the_gain_ends_up_in_dbi(read, gain, noted):
    found = read(f"NAME x\nFREQUENCY 851\nGAIN {gain}\n{CUTS}")
    assert (found.gain_dbi, found.frequency_hz, len(found.notes)) == (12.15, 851e6, noted)
    assert found.pattern.levels_db == pytest.approx([12.15, 1.65, -12.85, 0.15])


def test_options_choose_the_cut_and_the_gain_unit(read):
    found = read(f"FREQUENCY 1710-1880\nGAIN 10\n{CUTS}", cut=("vertical",), y_unit="dBi")
    assert (found.pattern.levels_db.tolist(), found.frequency_hz) == ([9, -20, -16, -21], None)


def test_negative_losses_need_their_sign_stated(read):
    content = "HORIZONTAL 3\n0 0\n120 -9\n240 -8\n"
    with pytest.raises(FieldprobeError, match="--loss-sign"):
        read(content)
    assert read(content, loss_sign="negative").pattern.levels_db.tolist() == [0, -9, -8]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(CUTS[:25], "declares 4"), (CUTS.replace("25", "2S"), "line 4"), (CUTS * 2, "second")],
)
def test_a_damaged_file_is_refused(read, content, cause):
    with pytest.raises(FieldprobeError, match=cause):
        read(content)
