"""The ADF4351 synthesiser in fractional-N mode, with the reference driving the phase detector directly."""

from .fixed import scale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import SPI, Pin

_MIN_VCO_DAHZ = 220_000_000
_MODULUS = 4000  # Hits round frequencies exactly with a 10 or 25 MHz reference.
_BAND_SELECT_HZ = 125_000
_R2 = 6 << 26 | 1 << 14 | 7 << 9 | 1 << 6 | 2  # Lock on MUXOUT, R = 1, 2.5 mA, positive polarity.
_R3 = 150 << 3 | 3
_R5 = 0x00580005


def _word(value: int) -> bytes:
    return value.to_bytes(4, "big")


# A muted output still leaks -40 dBm, so the whole chip and its VCO are powered down.
_OFF = (_word(1 << 11 | 4), _word(_R2 | 1 << 5))


class Adf4351:
    low_dahz = 3_500_000
    high_dahz = 440_000_000
    settle_us = 3000  # The lock takes under 1 ms, but waking from power-down is not specified.

    def __init__(self, spi: "SPI", latch: "Pin", reference_hz: int) -> None:
        self._spi = spi
        self._latch = latch
        self._reference_hz = reference_hz

    def registers(self, frequency_dahz: int) -> tuple[bytes, ...]:
        """R5 down to R0, the order in which they must be written."""
        log2_divider = 0
        while frequency_dahz << log2_divider < _MIN_VCO_DAHZ:
            log2_divider += 1
        ratio = scale(frequency_dahz << log2_divider, 10 * _MODULUS, self._reference_hz)
        band_divider = -(-self._reference_hz // _BAND_SELECT_HZ)
        r4 = 1 << 23 | log2_divider << 20 | band_divider << 12 | 1 << 10 | 1 << 5 | 3 << 3 | 4  # +5 dBm.
        r1 = 1 << 27 | 1 << 15 | _MODULUS << 3 | 1  # The 8/9 prescaler serves the whole VCO range.
        r0 = ratio // _MODULUS << 15 | ratio % _MODULUS << 3
        return tuple([_word(value) for value in (_R5, r4, _R3, _R2, r1, r0)])

    def tune(self, registers: tuple[bytes, ...]) -> None:
        for word in registers:
            self._latch.value(0)
            self._spi.write(word)
            self._latch.value(1)

    def switch_off(self) -> None:
        self.tune(_OFF)
