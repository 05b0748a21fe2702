"""From the AD8302's two voltages to level, phase and field strength at one frequency."""

import struct

from . import flags
from .fixed import MISSING, divide
from .records import Record
from .tables import Curve, Table

_DBM_TO_DBUV_CDB = 10699
_NOMINAL_CENTRE_UV = 900_000
_NOMINAL_REFERENCE_CDB = -3000
# fmt: off
_DATASHEET = Curve(struct.pack(
    "<6i24h",
    0, 10_000_000, 90_000_000, 190_000_000, 220_000_000, 270_000_000,
    2900, 2900, 2870, 2750, 2750, 2750,  # Slope in 10 µV/dB.
    2650, 2650, 2600, 2600, 2450, 2300,  # Usable ratio: 1 dB inside the ±0.5 dB span.
    1000, 1000, 1010, 1020, 1000, 1000,  # Phase slope in 10 µV/°.
    1750, 1750, 1850, 2600, 3250, 4000,  # Width of the folds, where errors pass 1°.
), 0, 6)
# fmt: on


class Reading:
    def __init__(self) -> None:
        self.time_ms = self.frequency_dahz = self.vmag_uv = self.vphs_uv = self.flags = 0
        self.level_cdb = self.phase_cdeg = self.field_cdb = MISSING

    def write(self, record: Record) -> None:
        """Add the fields that streamed readings and scan points share."""
        record.add(self.time_ms)
        record.add(self.frequency_dahz)
        record.add(self.vmag_uv)
        record.add(self.vphs_uv)
        record.add(self.flags)
        record.add_optional(self.level_cdb)
        record.add_optional(self.phase_cdeg)


class Channel:
    """Looks up the tables once, so that each sample costs only a few operations."""

    def __init__(self, frequency_dahz: int, detector: Table | None, antenna: Table | None) -> None:
        self.frequency_dahz = frequency_dahz
        self._span_cdb = _DATASHEET.at(frequency_dahz, 1)
        self._phase_slope = _DATASHEET.at(frequency_dahz, 2)
        self._fold_cdeg = _DATASHEET.at(frequency_dahz, 3)
        if detector and detector.curve.at(frequency_dahz) != MISSING:
            self.slope = detector.curve.at(frequency_dahz, 0)
            self.centre_uv = detector.curve.at(frequency_dahz, 1) * 100
            self.reference_cdb = detector.curve.at(frequency_dahz, 2)
            self.flags = 0
        else:
            self.slope = _DATASHEET.at(frequency_dahz, 0)
            self.centre_uv = _NOMINAL_CENTRE_UV
            self.reference_cdb = _NOMINAL_REFERENCE_CDB
            self.flags = flags.UNCALIBRATED
        self.antenna_cdb = antenna.curve.at(frequency_dahz) if antenna else MISSING
        self._antenna_flag = flags.OUTSIDE_TABLE if antenna else flags.NO_ANTENNA

    def convert(self, reading: Reading, failed: bool) -> None:
        """Fill in level, phase and flags from the reading's voltages."""
        reading.frequency_dahz = self.frequency_dahz
        reading.level_cdb = reading.phase_cdeg = reading.field_cdb = MISSING
        ratio = divide((reading.vmag_uv - self.centre_uv) * 10, self.slope)
        if failed:
            reading.flags = self.flags | flags.SENSOR_FAULT
        elif abs(ratio) > self._span_cdb:
            reading.flags = self.flags | (flags.OVER_RANGE if ratio > 0 else flags.UNDER_RANGE)
        else:
            reading.level_cdb = self.reference_cdb + ratio
            phase = 9000 - divide((reading.vphs_uv - _NOMINAL_CENTRE_UV) * 10, self._phase_slope)
            reading.phase_cdeg = min(max(phase, 0), 18000)
            near_fold = phase < self._fold_cdeg or phase > 18000 - self._fold_cdeg
            reading.flags = self.flags | (flags.PHASE_FOLD if near_fold else 0)

    def add_field(self, reading: Reading) -> None:
        if self.antenna_cdb == MISSING:
            reading.flags |= self._antenna_flag
        elif reading.level_cdb != MISSING:
            reading.field_cdb = reading.level_cdb + _DBM_TO_DBUV_CDB + self.antenna_cdb
