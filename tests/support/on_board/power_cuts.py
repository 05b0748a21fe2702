"""Cuts the power at every flash operation of a piece of work, and prints what each cut leaves.

Arguments: a name from `WORK` and its own arguments. The output is one JSON object.
"""

import json
import os
import random
import struct
import sys
from binascii import crc32

from flash_chip import BLOCK, ERASE, TEARS, Chip, read_records

from fieldprobe_firmware import config, storage, tables
from fieldprobe_firmware.channel import Reading
from fieldprobe_firmware.log import Log


def survey(chip, records, look):
    """Each distinct state that `look` sees, in order, with the number of cuts that leave it."""
    states = []
    for record in records:
        for tear in TEARS:
            cut = chip.copy()
            cut.apply(record, tear)
            _count(states, _after_restart(cut, look))
        chip.apply(record)
    erases = sum(struct.unpack("<HH", record)[1] == ERASE for record in records)
    return {
        "erases": erases,
        "writes": len(records) - erases,
        "states": states,
        "end": _after_restart(chip, look),
    }


def _count(states, state):
    for entry in states:
        if entry[0] == state:
            entry[1] += 1
            return
    states.append([state, 1])


def _after_restart(chip, look):
    chip.mount()
    state = look()
    # The file system must still take a write, and that write must harm nothing.
    storage.replace("later", b"x" * 600)
    chip.mount()
    assert storage.read("later") == b"x" * 600
    assert look() == state, (state, look())
    return state


def record_work(prepare, work, look):
    chip = Chip()
    chip.mount(format_first=True)
    prepared = prepare()
    before, records = chip.copy(), []
    chip.on_record = records.append
    work(prepared)
    return survey(before, records, look)


def _table(kind, knots, level):
    columns = (2900, 9000, level - 3000) if kind == tables.DETECTOR else (level,)
    body = struct.pack("<4sBBHHi", b"FPTB", 1, kind, knots, 0, 0) + struct.pack(f"<{knots}i", *range(knots))
    for value in columns:
        body += struct.pack("<h", value) * knots
    return tables.Table(body + struct.pack("<I", crc32(body)))


def _levels():
    antenna, detector = tables.load(tables.ANTENNA), tables.load(tables.DETECTOR)
    return [antenna and antenna.curve.at(0), detector.curve.at(0, 2) + 3000]


def table_saves(knots, saves, careless=""):
    """Save antenna tables of level 1, 2, … beside a calibration of level 77, then delete the last."""

    def work(_):
        for level in range(1, int(saves) + 1):
            if careless:
                tables.delete(tables.ANTENNA)
            tables.save(_table(tables.ANTENNA, int(knots), level))
        tables.delete(tables.ANTENNA)

    def prepare():
        tables.save(_table(tables.DETECTOR, 10, 77))
        tables.save(_table(tables.ANTENNA, int(knots), 0))

    return record_work(prepare, work, _levels)


def _log_rows(log, seconds):
    reading = Reading()
    for second in seconds:
        reading.frequency_dahz = second * 7
        log.add(reading, second, 0, 1, 2)
        log.poll(second)
    assert not log.failed


def _logged():
    """The first and last second in the log, which must be whole rows without a gap."""
    log = Log(1, 8, False)
    span = []
    for number in range(log.oldest, log.end):
        content = log.read(number, 0, BLOCK)
        assert not content or (content[:4] == b"FPLG" and (len(content) - 16) % 24 == 0)
        for at in range(16, len(content), 24):
            second, _, frequency = struct.unpack_from("<III", content, at)
            assert frequency == second * 7
            assert not span or second == span[1] + 1
            span = [span[0] if span else second, second]
    return span


def _started(max_kib):
    log = Log(1, max_kib, False)
    log.start(0)
    return log


def logging(seconds, max_kib):
    return record_work(
        lambda: _started(int(max_kib)), lambda log: _log_rows(log, range(int(seconds))), _logged
    )


def wear(seconds, max_kib, blocks):
    """No cuts: a row a second beside files of the firmware's size."""
    chip = Chip(int(blocks))
    sizes = [int(size) for size in sys.stdin.read().split()]
    chip.mount(format_first=True)
    for number, size in enumerate(sizes):
        storage.replace(str(number), bytes(size))
    erases = [0] * len(chip.blocks)

    def count(record):
        block, offset = struct.unpack("<HH", record)
        erases[block] += offset == ERASE

    chip.on_record = count
    free = os.statvfs("/")[3]
    _log_rows(_started(int(max_kib)), range(int(seconds)))
    return {
        "erases": sum(erases),
        "most_erases_of_a_block": max(erases),
        "log_bytes": sum(entry[3] for entry in os.ilistdir("log")),
        "blocks_free_before": free,
        "blocks_used": free - os.statvfs("/")[3],
        "seconds_kept": _logged(),
    }


def _crcs(folder):
    found = {}
    for name, mode, *_ in os.ilistdir(folder or "/"):
        path = f"{folder}/{name}"
        if mode & 0x4000:
            found.update(_crcs(path))
        elif name != "later" and not name.endswith(".new"):
            found[path] = crc32(storage.read(path))
    return found


def replay(journal, first):
    """Cut the operations that a board recorded, from number `first` on."""
    with open(journal, "rb") as file:
        records = list(read_records(file))
    chip = Chip()
    for record in records[: int(first)]:
        chip.apply(record)

    def look():
        config.read()  # Raises if the firmware would refuse it.
        return _crcs("")

    return survey(chip, records[int(first) :], look)


WORK = {"table_saves": table_saves, "logging": logging, "wear": wear, "replay": replay}
random.seed(1)
print(json.dumps(WORK[sys.argv[1]](*sys.argv[2:])))
