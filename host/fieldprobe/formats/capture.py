"""Captures: versioned CSV that is written row by row, so that an interruption loses no finished row."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache, partial
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fieldprobe.errors import FieldprobeError
from fieldprobe.flags import NO_LEVEL, Flag, flag_names
from fieldprobe.formats.saving import require_writable
from fieldprobe.formats.spreadsheet import as_text_cell, from_text_cell
from fieldprobe.formats.text import CAPTURE_SIGNATURE, MAX_CAPTURE_BYTES, read_text
from fieldprobe_models.arrays import Bools, Floats

VERSION = 1
COLUMNS = {
    "scan": (
        *("point", "frequency_hz", "angle_deg", "level_dbm", "phase_deg", "expected_dbm", "residual_db"),
        *("vmag_v", "vphs_v", "device_s", "flags"),
    ),
    "monitor": (
        *("sequence", "time_utc", "device_s", "frequency_hz", "field_dbuv_m", "level_dbm", "phase_deg"),
        *("vmag_v", "vphs_v", "flags"),
    ),
}
_SIGNATURE_LINE = re.compile(rf'^"?{CAPTURE_SIGNATURE}"?\s*([,;\t|])\s*"?(\d+)', re.MULTILINE)

_NOTE = ("#", '"#')
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+")

Cell = int | float | str | None


@dataclass(frozen=True)
class Capture:
    """A capture file. Columns hold NaN where a value does not exist; `time_utc` is in Unix seconds."""

    kind: str
    metadata: dict[str, str]
    columns: dict[str, Floats]
    flags: NDArray[np.int64]

    @property
    def simulated(self) -> bool:
        return self.metadata.get("simulated") == "yes"

    @property
    def finished(self) -> bool:
        return "finished" in self.metadata

    @property
    def has_level(self) -> Bools:
        return np.asarray((self.flags & NO_LEVEL.value) == 0)

    @property
    def warnings(self) -> list[str]:
        """What a reader of this capture should be told."""
        notes = []
        if not self.finished:
            remedy = "; 'fieldprobe scan --resume' completes it" if self.kind == "scan" else ""
            notes.append(f"the capture was interrupted{remedy}")
        if (self.flags & Flag.UNCALIBRATED.value).any():
            notes.append("the detector was uncalibrated, so levels rest on datasheet values")
        if self.metadata.get("lost_readings", "0") != "0":
            notes.append(f"{self.metadata['lost_readings']} readings were lost on the link")
        return notes + [text for key, text in self.metadata.items() if key.startswith("warning")]


class CaptureWriter:
    """Appends to a capture. Each call reaches the operating system before it returns."""

    def __init__(self, path: Path, descriptor: int) -> None:
        self.path = path
        self._descriptor = descriptor

    @classmethod
    def create(cls, path: Path, kind: str, metadata: Mapping[str, object], overwrite: bool = False) -> Self:
        require_writable(path, overwrite)
        writer = cls(path, _open(path, os.O_CREAT | (os.O_TRUNC if overwrite else os.O_EXCL)))
        head = f"{CAPTURE_SIGNATURE},{VERSION}\n" + _notes({"kind": kind, **metadata})
        writer._write(head + ",".join(COLUMNS[kind]) + "\n")
        return writer

    @classmethod
    def reopen(cls, path: Path) -> Self:
        """Open an interrupted capture, cutting off a row that was only half written."""
        content = path.read_bytes()
        if not content.startswith(f"{CAPTURE_SIGNATURE},{VERSION}\n".encode()):
            raise FieldprobeError(f"{path} was saved again by another program; resume the original file")
        os.truncate(path, content.rfind(b"\n") + 1)
        return cls(path, _open(path, os.O_APPEND))

    def write_rows(self, rows: Iterable[Sequence[Cell]]) -> None:
        """Append rows in the order of `COLUMNS`, with the flags as a bit mask."""
        lines = (
            ",".join(["" if cell is None else str(cell) for cell in row[:-1]]) + _flags_cell(row[-1])
            for row in rows
        )
        text = "".join(lines)
        # A larger file could not be opened again. The margin is for the closing notes.
        if os.fstat(self._descriptor).st_size + len(text) > MAX_CAPTURE_BYTES - 10_000:
            raise FieldprobeError(f"{self.path} is as large as a capture may be; go on in another file")
        self._write(text)

    def note(self, **metadata: object) -> None:
        self._write(_notes(metadata))

    def sync(self) -> None:
        """Make sure that the rows are on the disk."""
        os.fsync(self._descriptor)

    def close(self) -> None:
        os.close(self._descriptor)

    def _write(self, text: str) -> None:
        pending = text.encode()
        try:
            while pending:
                pending = pending[os.write(self._descriptor, pending) :]
        except OSError as error:
            raise FieldprobeError(
                f"cannot write {self.path}: {error.strerror}; the rows so far are kept"
            ) from error


def _open(path: Path, mode: int) -> int:
    return os.open(path, os.O_WRONLY | mode | getattr(os, "O_BINARY", 0), 0o666)


@cache
def _flags_cell(flags: int) -> str:
    return f",{' '.join(flag_names(flags)) or 'ok'}\n"


def _notes(metadata: Mapping[str, object]) -> str:
    text = io.StringIO()
    for key, value in metadata.items():
        if isinstance(value, bool):
            value = "yes" if value else "no"
        if isinstance(value, str):
            value = as_text_cell(" ".join(value.splitlines()))
        if value is not None:
            csv.writer(text, lineterminator="\n").writerow([f"# {key}", value])
    return text.getvalue()


def is_capture(text: str) -> bool:
    return _SIGNATURE_LINE.search(text[:2000]) is not None


def read_capture(path: Path | str) -> Capture:
    """Read a capture, also one that was interrupted or that a spreadsheet has saved again."""
    return parse_capture(read_text(Path(path)), str(path))


def parse_capture(text: str, name: str) -> Capture:
    signature = _SIGNATURE_LINE.search(text[:2000])
    if not signature:
        raise FieldprobeError(f"{name} is not a fieldprobe capture")
    separator = signature[1]
    if int(signature[2]) > VERSION:
        raise FieldprobeError(f"{name} is a version {signature[2]} capture; upgrade fieldprobe to read it")
    lines = text[signature.start() :].splitlines()[1:]
    if not text.endswith(("\n", "\r")) and lines and not lines[-1].startswith(_NOTE):
        lines.pop()  # Half a row: a finished capture ends in a note.

    metadata = _parse_notes([line for line in lines if line.startswith(_NOTE)], separator)
    rows = [line for line in lines if not line.startswith(_NOTE) and line.strip(' ,;\t|"')]
    kind = metadata.get("kind", "")
    top = next((index for index, row in enumerate(rows[:20]) if "vmag_v" in row.lower()), None)
    heading = "" if top is None else rows[top].lower()
    separator = max(",;\t|", key=heading.count)
    header = [cell.strip(' "') for cell in heading.split(separator)]
    if top is None or kind not in COLUMNS or not set(COLUMNS[kind]) <= set(header):
        raise FieldprobeError(f"{name} has lost its kind or its column names; restore the top of the file")
    parse = partial(_parse_rows, header=header, names=COLUMNS[kind], separator=separator)
    try:
        columns = parse(rows[top + 1 :])
    except ValueError:
        damaged = _first_refused(rows[top + 1 :], parse)
        raise FieldprobeError(f"{name} has a damaged row, {damaged[:120]!r}; mend or delete it") from None
    return Capture(kind, metadata, columns, columns.pop("flags").astype(np.int64))


def _first_refused(rows: list[str], parse: Callable[[list[str]], object]) -> str:
    while len(rows) > 1:
        half = len(rows) // 2
        try:
            parse(rows[:half])
            rows = rows[half:]
        except ValueError:
            rows = rows[:half]
    return rows[0]


def _parse_notes(lines: list[str], separator: str) -> dict[str, str]:
    metadata = {}
    for line in lines:
        key, *values = next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator))
        if values:
            value = values[0].strip()
            metadata[key[1:].strip()] = (
                value.replace(",", ".") if _DECIMAL_COMMA.fullmatch(value) else from_text_cell(value)
            )
    return metadata


def _parse_rows(
    rows: list[str], header: list[str], names: Sequence[str], separator: str
) -> dict[str, Floats]:
    if not rows:
        return {name: np.empty(0) for name in names}
    body = "\n" + "\n".join(rows)
    if separator != ",":
        body = body.replace(",", ".")
    elif '"' in body:
        body = re.sub(r'("-?\d+),(?=\d+")', r"\1.", body)
    for _ in range(2):  # Twice, because neighbouring empty cells overlap.
        body = body.replace(separator * 2, f"{separator}nan{separator}")
    converters: dict[str, Callable[[str], float]] = {"flags": _parse_flags, "time_utc": _parse_time}
    table = np.loadtxt(
        body.replace('""', "nan").split("\n"),
        delimiter=separator,
        quotechar='"',
        usecols=[header.index(name) for name in names],
        converters={header.index(name): converters[name] for name in names if name in converters},
        ndmin=2,
    )
    return dict(zip(names, table.T, strict=True))


@cache
def _parse_flags(cell: str) -> float:
    names = cell.upper().split()
    if names != ["OK"] and not (names and set(names) <= set(Flag.__members__)):
        raise ValueError(cell)
    return 0 if names == ["OK"] else sum(Flag[name].value for name in names)


def _parse_time(cell: str) -> float:
    if cell.strip() in ("nan", ""):
        return np.nan
    moment = datetime.fromisoformat(cell.strip())
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
