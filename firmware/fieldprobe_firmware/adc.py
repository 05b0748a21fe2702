"""The two converters that can read the AD8302. Both start a conversion and are asked for it later."""

from machine import ADC, I2C

BUSY = -10_000_000


class Ads1115:
    conversion_us = 1200  # At 860 samples a second; a slow part is asked again.

    def __init__(self, i2c: I2C, address: int) -> None:
        self._i2c = i2c
        self._address = address
        self._config = bytearray(b"\xc5\xe3")  # Single shot, ±2.048 V, 860 samples a second.
        self._word = bytearray(2)

    def start(self, channel: int) -> None:
        self._config[0] = 0xC5 | channel << 4
        self._i2c.writeto_mem(self._address, 1, self._config)

    def read_uv(self) -> int:
        word = self._word
        self._i2c.readfrom_mem_into(self._address, 1, word)
        # Comparing the whole byte also catches a part that lost power and forgot the request.
        if word[0] != self._config[0]:
            return BUSY
        self._i2c.readfrom_mem_into(self._address, 0, word)
        code = word[0] << 8 | word[1]
        return (code - 0x10000 if code & 0x8000 else code) * 125 >> 1


class PicoAdc:
    conversion_us = 0

    def __init__(self, inputs: dict[int, ADC], reference_mv: int) -> None:
        self._inputs = inputs
        self._reference_mv = reference_mv
        self._channel = 0

    def start(self, channel: int) -> None:
        self._channel = channel

    def read_uv(self) -> int:
        code = self._inputs[self._channel].read_u16() >> 4
        # code × mV × 1000 / 4096, in an order that fits 31 bits.
        return (code * self._reference_mv >> 2) * 125 >> 7
