"""Averages VMAG, then VPHS, without waiting for the converter."""

from time import ticks_add, ticks_diff, ticks_ms, ticks_us

from . import IDLE_US
from .adc import BUSY, Ads1115, PicoAdc
from .fixed import divide

_RETRY_US = 150
_RETRIES = 40


class Sampler:
    def __init__(self, adc: Ads1115 | PicoAdc, vmag_channel: int, vphs_channel: int) -> None:
        self._adc = adc
        self._vmag_channel = vmag_channel
        self._vphs_channel = vphs_channel
        self._channel = self._count = self._phase_count = self._left = self._sum = self._retries = 0
        self._due = ticks_us()
        self._converting = False
        self.busy = False
        self.on_magnitude = False
        self.failed = False
        self.started_ms = self.vmag_uv = self.vphs_uv = 0

    def start(self, count: int, phase_count: int, channel: int = -1) -> None:
        """Begin a sample. Another `channel` can stand in for VMAG."""
        self._phase_count = phase_count
        self._channel = self._vmag_channel if channel < 0 else channel
        self._count = self._left = count
        self._sum = self.vmag_uv = self.vphs_uv = 0
        self.busy = self.on_magnitude = True
        self.failed = False
        self.started_ms = ticks_ms()  # type: ignore[assignment]  # The host does the wrapping.

    def poll(self) -> int:
        if not self.busy:
            return IDLE_US
        try:
            if self._converting:
                wait = ticks_diff(self._due, ticks_us())
                if wait > 0:
                    return wait
                if not self._collect():
                    return self._wait(_RETRY_US) if self._retries < _RETRIES else self._give_up()
                if not self.busy:
                    return 0
            self._adc.start(self._channel)
        except OSError:
            return self._give_up()
        self._converting = True
        self._retries = 0
        return self._wait(self._adc.conversion_us)

    def _collect(self) -> bool:
        """Returns whether the conversion had finished."""
        microvolts = self._adc.read_uv()
        if microvolts == BUSY:
            self._retries += 1
            return False
        self._converting = False
        self._sum += microvolts
        self._left -= 1
        if self._left:
            return True
        if self.on_magnitude:
            self.vmag_uv = divide(self._sum, self._count)
            self.on_magnitude = False
            self._channel = self._vphs_channel
            self._left = self._phase_count
            self._sum = 0
        else:
            self.vphs_uv = divide(self._sum, self._phase_count)
            self.busy = False
        return True

    def _wait(self, microseconds: int) -> int:
        self._due = ticks_add(ticks_us(), microseconds)
        return microseconds

    def _give_up(self) -> int:
        self.failed = True
        self.busy = self.on_magnitude = self._converting = False
        return 0
