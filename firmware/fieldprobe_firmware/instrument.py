"""The state that commands and buttons act on."""

from . import errors, tables
from .board import Board
from .channel import Channel
from .clock import Clock
from .errors import ErrorQueue, ScpiError
from .log import Log
from .meter import Meter
from .motion import Motion
from .scan import Scan, Settings
from .serial import Serial
from .tables import Table


class Instrument:
    def __init__(self, board: Board, serial: Serial) -> None:
        self.board = board
        self.serial = serial
        self.errors = ErrorQueue()
        self.clock = Clock()
        self.tables: list[Table | None] = [None, None, None]
        self._table_problems: dict[int, str] = {}
        self._preset = 0
        self.retune_after_scan = False
        self.link_timeout_ms = 0
        self.meter = Meter(board.sampler, serial, self.channel(self._preset_dahz()))
        self.motion = Motion(board.turntable) if board.turntable else None
        self.scan = Scan(self.motion, board.sampler, board.source, serial) if self.motion else None
        self.log = Log(board.config["log"]["interval_s"], board.config["log"]["max_kib"], board.simulated)
        self.reset()
        for problem in self.problems():
            self.errors.push(ScpiError(errors.CONFIG_LOST, problem))

    def reset(self) -> None:
        """Stop everything but the log, and go back to the saved tables and the preset frequency."""
        self.abort("reset")
        self.board.source.switch_off()
        if self.board.delay_line:
            self.board.delay_line.value(0)
        if self.scan:
            self.scan.settings = Settings()
        self.link_timeout_ms = 0
        self.meter.average = 4
        self.meter.stream_us = 0
        self.meter.background = self.board.display is not None or self.log.recording
        for kind in range(len(self.tables)):
            self.load_table(kind)
        self.tune(self._preset_dahz())

    def problems(self) -> list[str]:
        """What was wrong with the config and the saved tables."""
        return ([self.board.problem] if self.board.problem else []) + list(self._table_problems.values())

    def use_table(self, kind: int, table: Table | None) -> None:
        self.tables[kind] = table
        if self.scan and kind == tables.PATTERN:
            self.scan.pattern = None  # The last scan's table has been overwritten.

    def load_table(self, kind: int) -> None:
        self.use_table(kind, None)
        self._table_problems.pop(kind, None)
        try:
            self.tables[kind] = tables.load(kind)
        except ScpiError as error:
            self._table_problems[kind] = f"{tables.KINDS[kind].lower()} table: {error.detail}"

    def channel(self, frequency_dahz: int) -> Channel:
        # With a guessed config the ADC may not be the one that was calibrated.
        detector = None if self.board.problem else self.tables[tables.DETECTOR]
        return Channel(frequency_dahz, detector, self.tables[tables.ANTENNA])

    def tune(self, frequency_dahz: int, source_on: bool = False) -> None:
        """Set the frequency, and send it from the source or else turn the source off."""
        source = self.board.source
        settle_us = 0
        if source_on:
            try:
                settle_us = source.tune(source.prepare(frequency_dahz))
            except OSError:
                source.switch_off()
                raise ScpiError(errors.HARDWARE, "the source does not answer")
        elif source.tuning:
            source.switch_off()
        self.meter.channel = self.channel(frequency_dahz)
        self.meter.clear_max()
        self.meter.restart(settle_us)

    def retune(self) -> None:
        self.tune(self.meter.channel.frequency_dahz, self.board.source.tuning is not None)

    def next_preset(self) -> None:
        self._preset = (self._preset + 1) % len(self.board.config["presets_khz"])
        self.tune(self._preset_dahz())

    def _preset_dahz(self) -> int:
        return int(self.board.config["presets_khz"][self._preset]) * 100

    def moving(self) -> bool:
        return self.motion is not None and self.motion.busy()

    def scanning(self) -> bool:
        return self.scan is not None and self.scan.running()

    def require_still(self) -> None:
        """Also guards flash writes, which stop the processor and with it the steps."""
        if self.moving():
            raise ScpiError(errors.CONFLICT, "the table is turning")

    def require_no_scan(self) -> None:
        if self.scanning():
            raise ScpiError(errors.CONFLICT, "a scan is running")

    def abort(self, reason: str) -> None:
        if self.motion:
            self.motion.abort(reason)

    def set_logging(self, on: bool) -> None:
        if on:
            self.log.start(self.clock.uptime_s)
        self.log.recording = on
        self.meter.background = on or self.board.display is not None

    def poll(self) -> None:
        self.clock.poll()
        if self.moving():
            return
        if self.retune_after_scan:
            self.retune_after_scan = False
            try:
                self.retune()
            except ScpiError as error:
                self.errors.push(error)
        uptime_s = self.clock.uptime_s
        if self.log.due(uptime_s) and self.meter.fresh:
            antenna, _, detector = [table.crc if table else 0 for table in self.tables]
            self.log.add(self.meter.reading, uptime_s, self.clock.unix_s(), antenna, detector)
        self.log.poll(uptime_s)

    def shut_down(self) -> None:
        if self.board.turntable:
            self.board.turntable.release()
        self.board.source.switch_off()
        if self.board.display:
            self.board.display.switch_off()
        self.log.flush()
