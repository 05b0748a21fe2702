"""Moves the table: acceleration, backlash and gearing. Positions are in motor steps."""

from time import sleep_us, ticks_add, ticks_diff, ticks_us

from machine import Pin

from . import IDLE_US
from .fixed import scale
from .motor import StepDir, Uln2003

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .config import Section

_WAKE_US = 2000
_HOLD_US = 500_000
_LONGEST_SPIN_US = 2000


class Turntable:
    def __init__(self, motor: StepDir | Uln2003, switch: Pin | None, config: "Section") -> None:
        self._motor = motor
        self.switch = switch
        self._reverse: bool = config["reverse"]
        self._steps_per_256_turns = scale(config["motor_steps"] * 256, config["gear"][0], config["gear"][1])
        self._backlash: int = config["backlash_steps"]
        self.start_speed: int = config["start_steps_s"]
        self.max_speed: int = config["max_steps_s"]
        self.acceleration: int = config["acceleration_steps_s2"]
        self.settle_us: int = config["settle_ms"] * 1000
        self.low_cdeg: int = config["limits_deg"][0] * 100
        self.high_cdeg: int = config["limits_deg"][1] * 100
        self.position = 0
        self.homed = False
        self.remaining = 0
        self._slack = 0  # 0 while the gears press backward, `_backlash` while they press forward.
        self._forward = self._engaged = False
        self._speed = self._top_speed = 0  # In sixteenths of a step a second.
        self._ramp = 0
        self._due = self._stepped_at = ticks_us()
        self._just_stepped = False
        self._pass_us = 0

    def steps(self, angle_cdeg: int) -> int:
        return scale(angle_cdeg, self._steps_per_256_turns, 36000 * 256)

    def angle_cdeg(self, steps: int) -> int:
        return scale(steps, 36000 * 256, self._steps_per_256_turns)

    def reachable_cdeg(self, angle_cdeg: int) -> int:
        """The same direction a turn away, if the cable does not allow the angle itself."""
        if angle_cdeg < self.low_cdeg:
            return angle_cdeg + 36000
        return angle_cdeg - 36000 if angle_cdeg > self.high_cdeg else angle_cdeg

    def at_switch(self) -> bool:
        return self.switch is not None and not self.switch.value()

    def move_to(self, target: int, speed: int) -> None:
        """Start a move from rest."""
        distance = target - self.position
        if not distance:
            return
        self._just_stepped = False
        self._forward = distance > 0
        self.remaining = abs(distance) + (self._backlash - self._slack if self._forward else self._slack)
        self._top_speed = min(max(speed, 1), self.max_speed) << 4
        self._speed = min(self.start_speed << 4, self._top_speed)
        self._ramp = 0
        self._motor.engage(self._forward != self._reverse)
        self._engaged = True
        self._due = ticks_add(ticks_us(), max(_WAKE_US, 16_000_000 // self._speed))

    def stop(self) -> None:
        """Brake as hard as the motor can follow, so that the position stays known."""
        self.remaining = min(self.remaining, self._ramp)

    def release(self) -> None:
        self.remaining = 0
        self._motor.release()
        self._engaged = False

    def poll(self, hold: bool) -> int:
        """Step when it is time. Unless told to `hold`, let the coils cool once the table is at rest."""
        if not self._engaged:
            return IDLE_US
        now = ticks_us()
        wait = ticks_diff(self._due, now)
        if not self.remaining:
            if hold:
                self._due = now
            elif wait < -_HOLD_US:
                self.release()
            return IDLE_US
        if self._just_stepped:
            self._just_stepped = False
            self._pass_us = min(ticks_diff(now, self._stepped_at), _LONGEST_SPIN_US)
        if wait > self._pass_us:
            return wait - self._pass_us
        if wait > 0:  # Another pass of the loop would make the step late.
            sleep_us(wait)
            now, wait = self._due, 0
        self._stepped_at = now
        self._step()
        self._just_stepped = self.remaining > 0
        interval = 16_000_000 // self._speed
        # Lateness is made up by at most a tenth of a step: a burst would stall the motor.
        self._due = ticks_add(now, interval - min(-wait, interval // 10))
        return 0

    def _step(self) -> None:
        self._motor.step()
        self.remaining -= 1
        if self._forward:
            if self._slack < self._backlash:
                self._slack += 1
            else:
                self.position += 1
        elif self._slack:
            self._slack -= 1
        else:
            self.position -= 1
        # Over one step, dv = a dt = a / v.
        change = max(1, (self.acceleration << 8) // self._speed)
        if self.remaining <= self._ramp:
            self._ramp = max(0, self._ramp - 1)
            self._speed = max(self._speed - change, min(self.start_speed << 4, self._top_speed))
        elif self._speed < self._top_speed:
            self._ramp += 1
            self._speed = min(self._speed + change, self._top_speed)
