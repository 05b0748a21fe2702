"""Stand-ins for the modules that give the firmware its clock and its USB port."""

import sys

from .heap import unlocked
from .world import world

_TICKS_MASK = (1 << 30) - 1
_HALF = 1 << 29
_READY = ((None, 0),)


class Time:
    @staticmethod
    def ticks_us() -> int:
        return world.now & _TICKS_MASK

    @staticmethod
    def ticks_ms() -> int:
        return world.now // 1000 & _TICKS_MASK

    @staticmethod
    def ticks_add(ticks: int, delta: int) -> int:
        if not -_HALF < delta < _HALF:
            raise OverflowError("ticks interval overflow")
        return ticks + delta & _TICKS_MASK

    @staticmethod
    def ticks_diff(end: int, start: int) -> int:
        return (end - start + _HALF & _TICKS_MASK) - _HALF

    @staticmethod
    def sleep_us(microseconds: int) -> None:
        world.advance(microseconds)


class MicroPython:
    @staticmethod
    def heap_lock() -> None:
        world.advance(world.setup["pass_us"])
        unlocked.lock()

    @staticmethod
    def heap_unlock() -> None:
        unlocked.unlock()


class Usb:
    def __init__(self) -> None:
        self.buffer = self

    def readinto(self, byte: bytearray) -> int:
        byte[0] = world.input[world.input_at]
        world.input_at += 1
        world.advance(10)
        return 1

    def write(self, data: bytes | bytearray, length: int) -> None:
        world.write(data, length)


class Sys:
    stdin = stdout = Usb()

    def __getattr__(self, name: str) -> object:
        """CPython's own library imports `sys` too, and needs the rest of it."""
        return getattr(sys, name)


class Select:
    POLLIN = 1
    POLLOUT = 4

    class poll:
        def register(self, stream: Usb, events: int) -> None:
            self._events = events

        def ipoll(self, milliseconds: int) -> tuple[tuple[None, int], ...]:
            ready = world.wait_for_input(1000 * milliseconds) if self._events == 1 else world.room > 0
            return _READY if ready else ()


class Gc:
    """For CPython, which has no fixed heap to report on."""

    collect = threshold = mem_alloc = mem_free = int
