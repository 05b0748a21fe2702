"""Seconds since power-up, which outlast the wrap of the tick counter, and the date once it is told."""

from time import ticks_add, ticks_diff, ticks_ms


class Clock:
    def __init__(self) -> None:
        self._second_began = ticks_ms()
        self._unix_at_boot = 0
        self.uptime_s = 0

    def poll(self) -> None:
        while ticks_diff(ticks_ms(), self._second_began) >= 1000:
            self._second_began = ticks_add(self._second_began, 1000)
            self.uptime_s += 1

    def set(self, unix_s: int) -> None:
        self._unix_at_boot = unix_s - self.uptime_s

    def unix_s(self) -> int:
        """The time, or 0 if it was never set."""
        return self._unix_at_boot + self.uptime_s if self._unix_at_boot else 0
