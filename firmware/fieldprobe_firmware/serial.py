"""Lines in and out of the USB serial port, without ever waiting for the host."""

import select
import sys

MAX_LINE = 255


class Serial:
    def __init__(self) -> None:
        self._input = sys.stdin.buffer
        self._output = sys.stdout.buffer
        self._readable = select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(sys.stdout, select.POLLOUT)
        self._byte = bytearray(1)
        self._line = bytearray(MAX_LINE + 1)
        self._length = 0
        self.dropped = 0
        # A poll object allocates its result on first use.
        self._writable.ipoll(0)

    def wait_for_input(self, milliseconds: int) -> bool:
        for _ in self._readable.ipoll(milliseconds):
            return True
        return False

    def read_line(self) -> bytes | None:
        """Take a few bytes, and return a line if one ends. An over-long one is cut to `MAX_LINE` + 1."""
        for _ in range(32):
            if not self.wait_for_input(0) or not self._input.readinto(self._byte):
                break
            byte = self._byte[0]
            if byte != 10 and byte != 13:
                if self._length <= MAX_LINE:
                    self._line[self._length] = byte
                    self._length += 1
            elif self._length:
                length, self._length = self._length, 0
                return bytes(self._line[:length])
        return None

    def write(self, data: bytes | bytearray, length: int) -> None:
        """Send a line, or count it as dropped: writing to a host that has stopped reading stalls 500 ms."""
        for _ in self._writable.ipoll(0):
            self._output.write(data, length)
            return
        self.dropped = (self.dropped + 1) & 0xFFFFFFF
