"""Field-strength readings: on request, streamed to the host, or for the display and the log."""

from time import ticks_add, ticks_diff, ticks_us

from . import IDLE_US
from .channel import Channel, Reading
from .fixed import MISSING
from .records import READING, Record
from .sampler import Sampler
from .serial import Serial

_SEQUENCE_MASK = 0xFFFFFFF
_BACKGROUND_US = 250_000


class Meter:
    def __init__(self, sampler: Sampler, serial: Serial, channel: Channel) -> None:
        self._sampler = sampler
        self._serial = serial
        self._record = Record()
        self.sampling = self._stale = False
        self._due = ticks_us()
        self.channel = channel
        self.reading = Reading()
        self.fresh = False
        """Whether `reading` was taken after the last change of settings."""
        self.wanted = False
        self.background = False
        self.average = 4
        self.stream_us = 0
        self.sequence = 0
        self.max_level_cdb = self.max_field_cdb = MISSING
        self.max_flags = 0

    def restart(self, settle_us: int = 0) -> None:
        """Discard the sample under way. The converter cannot be interrupted, so it is left to finish."""
        self._stale = self.sampling
        self.fresh = False
        now = ticks_us()
        still_settling = ticks_diff(self._due, now) if self.wanted else 0
        self._due = ticks_add(now, max(settle_us, still_settling))
        self.wanted = True

    def clear_max(self) -> None:
        self.max_level_cdb = self.max_field_cdb = MISSING
        self.max_flags = 0

    def poll(self, paused: bool) -> int:
        sampler = self._sampler
        if self.sampling and not sampler.busy:
            self.sampling = False
            if not self._stale:
                self._finish()
        now = ticks_us()
        wait = ticks_diff(self._due, now)
        if sampler.busy:
            return IDLE_US
        if paused or not (self.wanted or self.stream_us or self.background):
            if wait < 0:
                self._due = now  # An old tick would look like the future once the counter wraps.
            return IDLE_US
        if wait > 0:
            return wait
        interval = self.stream_us or _BACKGROUND_US
        on_schedule = not self.wanted and -wait < interval
        self._due = ticks_add(self._due if on_schedule else now, interval)
        self.sampling = True
        self._stale = self.wanted = False
        sampler.start(self.average, self.average)
        return 0

    def _finish(self) -> None:
        reading = self.reading
        reading.time_ms = self._sampler.started_ms
        reading.vmag_uv = self._sampler.vmag_uv
        reading.vphs_uv = self._sampler.vphs_uv
        self.channel.convert(reading, self._sampler.failed)
        self.channel.add_field(reading)
        self.fresh = True
        self.max_flags |= reading.flags
        if reading.level_cdb > self.max_level_cdb:
            self.max_level_cdb = reading.level_cdb
            self.max_field_cdb = reading.field_cdb
        if self.stream_us:
            record = self.record()
            record.seal()
            self._serial.write(record.buffer, record.length)
            self.sequence = (self.sequence + 1) & _SEQUENCE_MASK

    def record(self) -> Record:
        record = self._record
        record.begin(READING)
        record.add(self.sequence)
        self.reading.write(record)
        record.add_optional(self.reading.field_cdb)
        return record
