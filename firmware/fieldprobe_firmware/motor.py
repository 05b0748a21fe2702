"""Stepper drivers. Each is handed its pins and makes one step at a time."""

from time import sleep_us

from machine import Pin

_HALF_STEPS = b"\x01\x03\x02\x06\x04\x0c\x08\x09"


class StepDir:
    """A4988, DRV8825 or TMC2209."""

    def __init__(self, step: Pin, direction: Pin, enable: Pin | None) -> None:
        self._step = step
        self._direction = direction
        self._enable = enable

    def engage(self, forward: bool) -> None:
        self._direction.value(forward)
        if self._enable:
            self._enable.value(0)

    def step(self) -> None:
        self._step.value(1)
        sleep_us(2)  # The DRV8825's shortest pulse.
        self._step.value(0)

    def release(self) -> None:
        if self._enable:
            self._enable.value(1)


class Uln2003:
    """A unipolar motor such as the 28BYJ-48, in half steps."""

    def __init__(self, coils: list[Pin]) -> None:
        self._coils = coils
        self._phase = 0
        self._turn = 1

    def engage(self, forward: bool) -> None:
        self._turn = 1 if forward else -1
        self._drive(_HALF_STEPS[self._phase])

    def step(self) -> None:
        self._phase = (self._phase + self._turn) & 7
        self._drive(_HALF_STEPS[self._phase])

    def release(self) -> None:
        self._drive(0)

    def _drive(self, pattern: int) -> None:
        for index in range(4):
            self._coils[index].value(pattern >> index & 1)
