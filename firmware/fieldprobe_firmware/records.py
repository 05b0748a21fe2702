"""Checksummed lines of integers, built in one buffer so that the sample path never allocates."""

from array import array

from .fixed import MISSING

READING = ord("R")
POINT = ord("P")
_HEX = b"0123456789ABCDEF"


def _crc_table() -> "array[int]":
    table = array("H", range(256))
    for byte in range(256):
        crc = byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ (0x1021 if crc & 0x8000 else 0)) & 0xFFFF
        table[byte] = crc
    return table


_CRC_TABLE = _crc_table()


def crc16(data: bytes | bytearray, length: int) -> int:
    """CRC-16/CCITT-FALSE. `binascii.crc32` would return a number that needs the heap."""
    table = _CRC_TABLE
    crc = 0xFFFF
    for index in range(length):
        crc = (crc << 8 & 0xFFFF) ^ table[crc >> 8 ^ data[index]]
    return crc


class Record:
    def __init__(self) -> None:
        self.buffer = bytearray(160)
        self.length = 0

    def begin(self, kind: int) -> None:
        self.buffer[0] = 36  # $
        self.buffer[1] = kind
        self.length = 2

    def add(self, value: int) -> None:
        buffer = self.buffer
        at = self.length
        buffer[at] = 44  # ,
        if value < 0:
            at += 1
            buffer[at] = 45  # -
            value = -value
        rest = value
        at += 1
        while rest >= 10:
            rest //= 10
            at += 1
        self.length = at + 1
        while True:
            buffer[at] = 48 + value % 10
            value //= 10
            at -= 1
            if not value:
                return

    def add_optional(self, value: int) -> None:
        if value == MISSING:
            self.buffer[self.length] = 44
            self.length += 1
        else:
            self.add(value)

    def seal(self) -> None:
        buffer = self.buffer
        at = self.length
        crc = crc16(buffer, at)
        buffer[at] = 42  # *
        for digit in range(4):
            buffer[at + 1 + digit] = _HEX[crc >> (12 - 4 * digit) & 15]
        buffer[at + 5] = 10
        self.length = at + 6

    def fields(self) -> str:
        """The unsealed record as the reply to a query."""
        return bytes(self.buffer[3 : self.length]).decode()
