"""The buttons and the display, for use without a laptop."""

from time import ticks_diff, ticks_ms

from . import IDLE_US, flags, screen
from .display import COLUMNS
from .fixed import MISSING
from .instrument import Instrument

_BUTTON_MS = 20  # Sampling this slowly also debounces.
_REFRESH_MS = 250


class Panel:
    def __init__(self, instrument: Instrument) -> None:
        self._instrument = instrument
        self._buttons = instrument.board.buttons
        self._display = instrument.board.display
        self._down = dict.fromkeys(self._buttons, True)
        self._read_at = self._drawn_at = ticks_ms()
        self._held: list[str] | None = None
        self._was_moving = False

    def poll(self) -> int:
        now = ticks_ms()
        if self._buttons and ticks_diff(now, self._read_at) >= _BUTTON_MS:
            self._read_at = now
            for name in self._buttons:
                down = not self._buttons[name].value()
                if down and not self._down[name]:
                    self._press(name)
                self._down[name] = down
        if self._display:
            moving = self._instrument.moving()
            # Drawing delays steps, so the display is drawn once as a move begins and then left alone.
            if moving != self._was_moving or ticks_diff(now, self._drawn_at) >= _REFRESH_MS:
                self._drawn_at = now
                if not (moving and self._was_moving):
                    self._display.show(self._lines(moving))
                self._was_moving = moving
            if self._display.poll():
                return 0
        return _BUTTON_MS * 1000 if self._buttons else IDLE_US

    def _press(self, name: str) -> None:
        instrument = self._instrument
        if instrument.moving():
            instrument.abort("stopped by a button")
        elif name == "preset":
            self._held = None
            instrument.next_preset()
        elif name == "log":
            instrument.set_logging(not instrument.log.recording)
        elif self._held:
            self._held = None
            instrument.meter.clear_max()
        else:
            self._held = self._reading_lines()

    def _lines(self, moving: bool) -> list[str]:
        instrument = self._instrument
        frequency = screen.frequency(instrument.meter.channel.frequency_dahz)
        top = _spread(frequency, "SIM" if instrument.board.simulated else "")
        if moving:
            return [top, "", "TURNING", "", "A BUTTON STOPS IT", "", "", ""]
        log = instrument.log
        state = "LOG FAILED" if log.failed else "LOG" if log.recording else ""
        problem = "SETUP FAULT" if instrument.problems() else ""
        status = _spread("HOLD" if self._held else problem, state)
        return [top, status] + (self._held or self._reading_lines())

    def _reading_lines(self) -> list[str]:
        meter = self._instrument.meter
        reading = meter.reading
        unit = self._instrument.board.config.get("display", {}).get("unit", "dBm")
        reading_flags = reading.flags if meter.fresh else 0
        number, shown_unit = screen.value(
            reading.level_cdb if meter.fresh else MISSING, reading.field_cdb, unit
        )
        peak, peak_unit = screen.value(meter.max_level_cdb, meter.max_field_cdb, unit)
        if meter.max_flags & flags.OVER_RANGE:
            peak = "OVER" if meter.max_level_cdb == MISSING else ">" + peak
        doubt = "?" if meter.channel.flags else ""
        notes = screen.warnings(reading_flags) + ["", ""]
        return [number + doubt, "", shown_unit, f"MAX {peak}{doubt} {peak_unit}", notes[0], notes[1]]


def _spread(left: str, right: str) -> str:
    return left + " " * (COLUMNS - len(left) - len(right)) + right
