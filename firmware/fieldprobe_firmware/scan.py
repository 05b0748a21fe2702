"""A pattern cut: turn, sample, and set each point beside the pattern table."""

from array import array
from time import ticks_diff, ticks_ms

from .channel import Channel, Reading
from .fixed import MISSING
from .motion import Motion
from .records import POINT, Record
from .sampler import Sampler
from .serial import Serial
from .source import Source
from .tables import Table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .motion import Task
    from .source import Tuning

KEPT_POINTS = 384
_FIELDS = 4


class Settings:
    def __init__(self) -> None:
        self.start_cdeg = 0
        self.step_cdeg = 500
        self.angles = 72
        self.continuous = False
        self.speed_cdeg_s = 4500
        self.frequencies_dahz: list[int] = []
        self.anchor_cdeg = 0
        self.reference_cdb = MISSING
        """The level of the pattern's peak. If missing, it is measured at the anchor."""
        self.streaming = False


class Scan:
    def __init__(self, motion: Motion, sampler: Sampler, source: Source, serial: Serial) -> None:
        self._motion = motion
        self._sampler = sampler
        self._source = source
        self._serial = serial
        self._points = array("i", range(_FIELDS * KEPT_POINTS))
        self._reading = Reading()
        self._record = Record()
        self._channels: list[Channel] = []
        self._tunings: list[Tuning] = []
        self.pattern: Table | None = None
        self._started_ms = ticks_ms()
        self._elapsed_ms = 0
        self.settings = Settings()
        self.state = "IDLE"
        self.fault = ""
        self.first = self.taken = 0
        self.reference_cdb = MISSING

    def running(self) -> bool:
        return self.state == "RUNNING"

    def elapsed_ms(self) -> int:
        return ticks_diff(ticks_ms(), self._started_ms) if self.running() else self._elapsed_ms

    def start(
        self,
        first_angle: int,
        channels: list[Channel],
        tunings: "list[Tuning]",
        pattern: Table | None,
        average: int,
    ) -> None:
        self._channels = channels
        self._tunings = tunings
        self.pattern = pattern
        self.first = self.taken = first_angle * len(channels)
        self.reference_cdb = self.settings.reference_cdb
        self._started_ms = ticks_ms()
        self.state = "RUNNING"
        self.fault = ""
        motion = self._motion
        motion.run(self._whole(motion.home(), self._sweep(first_angle, average), motion.home()))

    def poll(self) -> None:
        if self.running() and not self._motion.busy():
            self._elapsed_ms = self.elapsed_ms()
            self.fault = self._motion.fault
            self.state = "FAILED" if self.fault else "DONE"

    def _whole(self, home: "Task", sweep: "Task", back: "Task") -> "Task":
        yield from home
        if not self._motion.fault:
            yield from sweep
        if not self._motion.fault:
            yield from back

    def _sweep(self, first_angle: int, average: int) -> "Task":
        settings = self.settings
        table = self._motion.table
        sampler = self._sampler
        while sampler.busy:
            yield 0
        anchored = self.pattern is not None and self.reference_cdb == MISSING
        for index in range(first_angle - anchored, settings.angles):
            at_anchor = index < first_angle
            target = table.steps(
                table.reachable_cdeg(settings.anchor_cdeg) if at_anchor else self.angle_cdeg(index)
            )
            if settings.continuous and index > first_angle and self._follows_on(index):
                while table.position < target:
                    yield 0
            else:
                while table.remaining:
                    yield 0
                # Always arrive turning forward, so that an error in the backlash setting cancels.
                if target < table.position:
                    table.move_to(target - table.steps(100) - 1, table.max_speed)
                    while table.remaining:
                        yield 0
                table.move_to(target, table.max_speed)
                while table.remaining:
                    yield 0
                yield table.settle_us
                if settings.continuous and not at_anchor:
                    last = index
                    while last + 1 < settings.angles and self._follows_on(last + 1):
                        last += 1
                    table.move_to(table.steps(self.angle_cdeg(last)), table.steps(settings.speed_cdeg_s))
            for number in range(len(self._channels)):
                if self._tunings:
                    try:
                        settle_us = self._source.tune(self._tunings[number])
                    except OSError:
                        self._end("the source does not answer")
                        return
                    if settle_us:
                        yield settle_us
                sampler.start(average, 1)  # A pattern is of levels, so the time goes to VMAG.
                before = table.position
                while sampler.on_magnitude:
                    yield 0
                angle_cdeg = (table.angle_cdeg(before + table.position) + 1) >> 1
                while sampler.busy:
                    yield 0
                if sampler.failed:
                    self._end("the ADC does not answer")
                    return
                if at_anchor:
                    self._anchor(self._channels[number], angle_cdeg)
                else:
                    self._keep(angle_cdeg)

    def angle_cdeg(self, index: int) -> int:
        return self._motion.table.reachable_cdeg(self.settings.start_cdeg + index * self.settings.step_cdeg)

    def _follows_on(self, index: int) -> bool:
        """False where the cable makes the table go back round for the rest of the cut."""
        return self.angle_cdeg(index) > self.angle_cdeg(index - 1)

    def _end(self, fault: str) -> None:
        self._motion.fault = fault
        self._motion.table.stop()

    def _shape_cdb(self, channel: Channel, angle_cdeg: int) -> int:
        pattern = self.pattern
        if pattern is None or (pattern.frequency_dahz and pattern.frequency_dahz != channel.frequency_dahz):
            return MISSING
        return pattern.curve.at(angle_cdeg % 36000)

    def _anchor(self, channel: Channel, angle_cdeg: int) -> None:
        reading = self._reading
        reading.vmag_uv = self._sampler.vmag_uv
        channel.convert(reading, False)
        shape = self._shape_cdb(channel, angle_cdeg)
        if shape != MISSING and reading.level_cdb != MISSING:
            self.reference_cdb = reading.level_cdb - shape

    def _keep(self, angle_cdeg: int) -> None:
        at = self.taken % KEPT_POINTS * _FIELDS
        self._points[at] = self._sampler.started_ms
        self._points[at + 1] = self._sampler.vmag_uv
        self._points[at + 2] = self._sampler.vphs_uv
        self._points[at + 3] = angle_cdeg
        self.taken += 1
        if self.settings.streaming:
            record = self.record(self.taken - 1)
            record.seal()
            self._serial.write(record.buffer, record.length)

    def record(self, point: int) -> Record:
        at = point % KEPT_POINTS * _FIELDS
        reading = self._reading
        reading.time_ms = self._points[at]
        reading.vmag_uv = self._points[at + 1]
        reading.vphs_uv = self._points[at + 2]
        angle_cdeg = self._points[at + 3]
        channel = self._channels[point % len(self._channels)]
        channel.convert(reading, False)
        shape = self._shape_cdb(channel, angle_cdeg)
        expected = residual = MISSING
        if shape != MISSING and self.reference_cdb != MISSING:
            expected = self.reference_cdb + shape
            if reading.level_cdb != MISSING:
                residual = reading.level_cdb - expected
        record = self._record
        record.begin(POINT)
        record.add(point)
        reading.write(record)
        record.add(angle_cdeg)
        record.add_optional(expected)
        record.add_optional(residual)
        return record
