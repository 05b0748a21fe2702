"""Commands for frequency, readings, the stream, the source and the delay line."""

from .. import errors, flags, scpi
from ..errors import ScpiError, quoted
from ..fixed import MISSING, decimal
from ..instrument import Instrument

_SWITCH_SETTLE_US = 10_000  # Long enough for a relay.


def hundredths(value: int) -> str:
    return scpi.NOT_A_NUMBER if value == MISSING else decimal(value, 2)


class MeasuringCommands:
    def __init__(self, instrument: Instrument, commands: scpi.Commands) -> None:
        self._instrument = instrument
        meter = self._meter = instrument.meter
        add = commands.add
        add("[SENSe:]FREQuency", self._set_frequency, 1)
        add("[SENSe:]FREQuency?", lambda: f"{meter.channel.frequency_dahz}0")
        add("[SENSe:]AVERage", self._set_average, 1)
        add("[SENSe:]AVERage?", lambda: meter.average)
        add("[SENSe:]CORRection?", self._correction, 0, 1)
        add("MEASure[:FIELd]?", lambda: self._measure("field_cdb"))
        add("MEASure:LEVel?", lambda: self._measure("level_cdb"))
        add("MEASure:PHASe?", lambda: self._measure("phase_cdeg"))
        add("MEASure:RECord?", lambda: self._measure(""))
        add("MEASure:FLAGs?", lambda: quoted(" ".join(flags.names(meter.reading.flags))))
        add("STReam:STARt", self._start_stream, 1)
        add("STReam:STOP", self._stop_stream)
        add("STReam:COUNt?", lambda: meter.sequence)
        add("OUTPut[:STATe]", self._set_output, 1)
        add("OUTPut[:STATe]?", lambda: instrument.board.source.tuning is not None)
        add("DELay[:STATe]", self._set_delay, 1)

    def _set_frequency(self, text: str) -> None:
        self._instrument.require_no_scan()
        self._instrument.tune(scpi.frequency_dahz(text), self._instrument.board.source.tuning is not None)

    def _set_average(self, text: str) -> None:
        self._meter.average = scpi.number(text, 1, 256)

    def _correction(self, text: str = "") -> str:
        channel = self._instrument.channel(scpi.frequency_dahz(text)) if text else self._meter.channel
        slope_and_centre = f"{decimal(channel.slope, 5)},{decimal(channel.centre_uv, 6)}"
        levels = f"{hundredths(channel.reference_cdb)},{hundredths(channel.antenna_cdb)}"
        return f"{slope_and_centre},{levels},{int(not channel.flags)}"

    def _measure(self, quantity: str) -> "scpi.Waiting":
        self._instrument.require_no_scan()
        meter = self._meter
        meter.restart()
        while not meter.fresh:
            yield
        return hundredths(getattr(meter.reading, quantity)) if quantity else meter.record().fields()

    def _start_stream(self, interval: str) -> None:
        self._meter.stream_us = scpi.number(interval, 100, 300_000_000, 6)
        self._meter.sequence = 0
        self._meter.restart()

    def _stop_stream(self) -> None:
        self._meter.stream_us = 0
        self._meter.restart()

    def _set_output(self, text: str) -> None:
        self._instrument.require_no_scan()
        self._instrument.tune(self._meter.channel.frequency_dahz, scpi.boolean(text))

    def _set_delay(self, text: str) -> None:
        pin = self._instrument.board.delay_line
        if pin is None:
            raise ScpiError(errors.HARDWARE_MISSING, "no delay line is fitted")
        pin.value(scpi.boolean(text))
        self._meter.restart(_SWITCH_SETTLE_US)
