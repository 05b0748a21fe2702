"""The one form in which any file is presented."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fieldprobe.charts import Chart
from fieldprobe.quantities import format_frequency
from fieldprobe_models.arrays import Floats
from fieldprobe_models.methods.uncertainty import Budget


@dataclass(frozen=True)
class Grid:
    """A table of text."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass
class View:
    title: str
    """What kind of thing this is, such as `Antenna pattern`."""
    name: str
    simulated: bool = False
    figures: dict[str, str] = field(default_factory=dict)
    """The headline numbers, by label."""
    setup: dict[str, str] = field(default_factory=dict)
    charts: list[Chart] = field(default_factory=list)
    theory: list[Grid] = field(default_factory=list)
    uncertainty: dict[str, str] = field(default_factory=dict)
    budgets: Sequence[Budget] = ()
    data: list[Grid] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Definitions and conventions."""
    values: dict[str, Any] = field(default_factory=dict)
    """What `--json` prints."""

    def as_json(self) -> dict[str, Any]:
        return self.values | {"simulated": self.simulated, "warnings": self.warnings}


def with_unit(value: float | None, unit: str, digits: int = 2, absent: str = "-") -> str:
    if value is None or not math.isfinite(value):
        return absent
    return f"{value:z.{digits}f}{'' if unit == '°' else ' '}{unit}".strip()


def frequency_span(frequency_hz: Floats) -> str:
    return " to ".join(dict.fromkeys(map(format_frequency, (frequency_hz.min(), frequency_hz.max()))))


def labelled(metadata: Mapping[str, object]) -> dict[str, str]:
    """Turn keys such as `step_deg` into labels such as `Step, deg`."""
    units = {"hz": "Hz", "db": "dB", "dbm": "dBm", "deg": "°", "s": "s", "m": "m", "utc": "UTC"}
    found = {}
    for key, value in metadata.items():
        stem, _, last = key.rpartition("_")
        label = f"{stem}, {units[last]}" if stem and last in units else key
        if value is not None and not key.startswith("warning") and key not in ("kind", "simulated"):
            text = f"{value:.10g}" if isinstance(value, float) else str(value)
            found[(label[:1].upper() + label[1:]).replace("_", " ")] = text
    return found
