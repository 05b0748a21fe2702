"""What a user can say to settle a file that is ambiguous."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["pattern", "antenna-factor", "loss", "limit", "waveform"]


@dataclass(frozen=True)
class ReadOptions:
    """With the defaults, a reader takes what the file states and refuses to guess the rest."""

    kind: Kind | None = None
    """What a table holds, where the command would take several kinds."""
    columns: tuple[str, ...] = ()
    """The x column and the value column, each by name or by number from 1."""
    cut: tuple[str, ...] = ()
    """Which part to read: `horizontal`, `vertical`, a frequency, or `COLUMN=VALUE`."""
    x_unit: str | None = None
    """The unit of the angle, frequency or time, where the file states none."""
    y_unit: str | None = None
    """The unit of the values, where the file states none."""
    loss_sign: Literal["positive", "negative"] | None = None
    """The sign with which the file writes a loss."""
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    clockwise: bool = False
    """The file's angles run clockwise seen from above, so the pattern is mirrored on reading."""
    flag_prefix: str = "--"
    """How messages spell these options, for a command that has one set for each of its files."""

    def flag(self, name: str) -> str:
        return self.flag_prefix + name
