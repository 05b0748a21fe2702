"""A Pico's NOR flash in RAM, under real littlefs. It records every erase and write, to be replayed in part.

A record is a block, an offset and 256 bytes. The offset `ERASE` marks an erase.
"""

import os
import random
import struct

import vfs

BLOCK = 4096
PAGE = 256
PICO_BLOCKS = 352
ERASE = 0xFFFF
RECORD = 4 + PAGE
TEARS = ("before", "half", "bits")
_BLANK = b"\xff" * BLOCK


class Chip:
    def __init__(self, blocks=PICO_BLOCKS):
        self.blocks = [_BLANK] * blocks
        self.on_record = None

    def copy(self):
        twin = Chip(0)
        twin.blocks = self.blocks[:]
        return twin

    def mount(self, format_first=False):
        """As the rp2 port does it, except that a file system which does not mount is an error."""
        if format_first:
            vfs.VfsLfs2.mkfs(self, progsize=PAGE)
        filesystem = vfs.VfsLfs2(self, progsize=PAGE)
        vfs.umount("/")
        vfs.mount(filesystem, "/")
        os.chdir("/")

    def readblocks(self, block, buffer, offset):
        buffer[:] = memoryview(self.blocks[block])[offset : offset + len(buffer)]

    def writeblocks(self, block, data, offset):
        for start in range(0, len(data), PAGE):
            self._do(struct.pack("<HH", block, offset + start) + bytes(data[start : start + PAGE]))

    def ioctl(self, operation, block):
        if operation == 6:
            self._do(struct.pack("<HH", block, ERASE) + _BLANK[:PAGE])
        return {4: len(self.blocks), 5: BLOCK}.get(operation, 0)

    def _do(self, record):
        self.apply(record)
        if self.on_record:
            self.on_record(record)

    def apply(self, record, tear=None):
        """Power may fail `before` an operation, after `half` its bytes, or with some of its `bits` done."""
        if tear == "before":
            return
        block, offset = struct.unpack("<HH", record)
        erase = offset == ERASE
        start, new = (0, _BLANK) if erase else (offset, record[4:])
        content = self.blocks[block]
        old = content[start : start + len(new)]
        assert erase or old == _BLANK[:PAGE], "littlefs wrote to a page that is not erased"
        if tear == "half":
            new = new[: len(new) // 2] + old[len(new) // 2 :]
        elif tear == "bits":
            new = bytes([a ^ (a ^ b) & random.getrandbits(8) for a, b in zip(old, new)])  # noqa: B905
        self.blocks[block] = content[:start] + new + content[start + len(new) :]


def read_records(file):
    while len(record := file.read(RECORD)) == RECORD:
        yield record
