"""Running figures over a stream of readings, in constant memory."""

import math
from collections.abc import Iterable

from fieldprobe.device.readings import Reading
from fieldprobe.flags import Flag


class Statistics:
    """Of the field in dBµV/m or, with `of_level`, the level in dBm. Readings without are only counted."""

    def __init__(self, of_level: bool = False) -> None:
        self._of_level = of_level
        self._power_sum = 0.0
        self.count = 0
        self.without_value = 0
        self.flag_bits = 0
        self.minimum: float | None = None
        self.maximum: float | None = None

    @property
    def average(self) -> float | None:
        """The mean power, which is the RMS field."""
        return 10 * math.log10(self._power_sum / self.count) if self.count else None

    @property
    def maximum_is_bound(self) -> bool:
        """Whether the true maximum lay above the detector's range."""
        return bool(self.flag_bits & Flag.OVER_RANGE)

    @property
    def minimum_is_bound(self) -> bool:
        return bool(self.flag_bits & Flag.UNDER_RANGE)

    def add(self, readings: Iterable[Reading]) -> None:
        values = []
        for reading in readings:
            self.flag_bits |= reading.flag_bits
            value = reading.level_dbm if self._of_level else reading.field_dbuv_m
            if value is None:
                self.without_value += 1
            else:
                values.append(value)
        if values:
            self.count += len(values)
            self._power_sum += sum(10 ** (value / 10) for value in values)
            self.minimum = min(values if self.minimum is None else [self.minimum, *values])
            self.maximum = max(values if self.maximum is None else [self.maximum, *values])
