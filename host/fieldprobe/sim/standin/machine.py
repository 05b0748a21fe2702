"""The stand-in `machine` module: pins and buses, wired as the bench says and not as the firmware thinks."""

from .converters import Ads1115, Inputs, read_pico_adc
from .heap import unlocked
from .world import world

_WIRES: dict[int, str] = {pin: name for name, pin in world.setup["wires"].items()}
_PARTS: dict[int, str] = {address: name for name, address in world.setup["i2c_parts"].items()}
_COILS = {"coil0": 1, "coil1": 2, "coil2": 4, "coil3": 8}
_I2C_BYTE_US = 23
_inputs = Inputs()
_ads1115 = Ads1115(_inputs)


class _Lines:
    forward = False
    coils = 0
    shifted = b""


def unique_id() -> bytes:
    return b"SIM\x00\x00\x00\x00\x01"


class Pin:
    IN = 0
    OUT = 1
    PULL_UP = 1

    def __init__(self, number: int, mode: int = -1, pull: int = -1, value: int = 0) -> None:
        self.number = number
        self.wire = _WIRES.get(number, "")
        self._is_output = mode == Pin.OUT
        self._pulled_up = pull == Pin.PULL_UP
        self._level = bool(value)
        if self._is_output:
            self._drive(self._level, False)

    def value(self, level: int = -1) -> int:
        if level >= 0:
            rising = level and not self._level
            self._level = bool(level)
            self._drive(self._level, bool(rising))
        if self._is_output:
            return int(self._level)
        if self.wire == "home" and world.mechanics:
            with unlocked:
                return int(self._pulled_up and not world.mechanics.switch_closed())
        return int(self._pulled_up and self.number not in world.pressed)

    def _drive(self, high: bool, rising: bool) -> None:
        wire = self.wire
        mechanics = world.mechanics
        if wire == "latch" and rising:
            world.report("adf4351", 0, _Lines.shifted)
        elif wire == "delay":
            world.report("delay", int(high), b"")
        elif not mechanics:
            return
        elif wire == "step" and rising:
            mechanics.step(1 if _Lines.forward else -1, world.now)
        elif wire == "dir":
            _Lines.forward = high
        elif wire == "enable":
            mechanics.energised = not high
        elif wire in _COILS:
            _Lines.coils = _Lines.coils & ~_COILS[wire] | (_COILS[wire] if high else 0)
            mechanics.drive_coils(_Lines.coils, world.now)


class ADC:
    def __init__(self, pin: Pin) -> None:
        if not 26 <= pin.number <= 29:
            raise ValueError("Pin doesn't have ADC capabilities")
        self._channel = pin.number - 26

    def read_u16(self) -> int:
        world.advance(10)
        return read_pico_adc(_inputs, self._channel)


class I2C:
    def __init__(self, bus: int, sda: Pin, scl: Pin, freq: int, timeout: int) -> None:
        if sda.number % 4 != 2 * bus or scl.number % 4 != 2 * bus + 1:
            raise ValueError("bad SDA or SCL pin")
        self._wired = sda.wire == "sda" and scl.wire == "scl"

    def scan(self) -> list[int]:
        world.advance(112 * _I2C_BYTE_US)
        return sorted(address for address in _PARTS if self._wired and address not in world.absent)

    def _reach(self, address: int, length: int) -> str:
        world.advance((length + 2) * _I2C_BYTE_US)
        if not self._wired or address not in _PARTS or address in world.absent:
            raise OSError(5)
        return _PARTS[address]

    def writeto(self, address: int, data: bytes | bytearray) -> None:
        world.report(self._reach(address, len(data)), -1, data)

    def writeto_mem(self, address: int, register: int, data: bytes | bytearray) -> None:
        part = self._reach(address, len(data))
        if part == "ads1115":
            _ads1115.write(register, data[0] << 8 | data[1])
        else:
            world.report(part, register, data)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        value = _ads1115.read(register) if self._reach(address, len(buffer) + 1) == "ads1115" else 0
        buffer[0] = value >> 8
        buffer[1] = value & 0xFF


class SPI:
    def __init__(self, bus: int, baudrate: int, sck: Pin, mosi: Pin, miso: Pin | None) -> None:
        if sck.number % 4 != 2 or mosi.number % 4 != 3 or sck.number >> 3 & 1 != bus:
            raise ValueError("bad SCK or MOSI pin")
        self._wired = sck.wire == "sck" and mosi.wire == "mosi"

    def write(self, data: bytes) -> None:
        world.advance(8 * len(data) + 10)
        if self._wired:
            _Lines.shifted = data


class WDT:
    def __init__(self, timeout: int) -> None:
        self._timeout_us = 1000 * timeout
        self._fed_at = world.now

    def feed(self) -> None:
        if world.now - self._fed_at > self._timeout_us:
            with unlocked:
                world.reboot()
        self._fed_at = world.now
