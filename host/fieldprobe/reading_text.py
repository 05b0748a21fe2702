"""Readings in the unit that the user chose."""

from fieldprobe.device.readings import Reading
from fieldprobe_models.levels import LEVEL_UNITS, field_in_unit, level_in_unit


def decibels_of(reading: Reading, unit: str) -> float | None:
    """The reading's level in dBm for a unit of level, else its field in dBµV/m."""
    return reading.level_dbm if unit in LEVEL_UNITS else reading.field_dbuv_m


def in_unit(decibels: float, unit: str) -> float:
    return level_in_unit(decibels, unit) if unit in LEVEL_UNITS else field_in_unit(decibels, unit)


def number_text(decibels: float | None, unit: str) -> str:
    if decibels is None:
        return "---"
    value = in_unit(decibels, unit)
    return f"{value:z.2f}" if unit.startswith("dB") else f"{value:#.3g}".rstrip(".")
