"""Puts the stand-ins in place and runs the firmware's main.py."""

import gc
import os
import sys

from . import machine, runtime
from .world import world

FIRMWARE_HEAP_BYTES = 192 * 1024
_ballast: list[bytearray] = []


def main() -> None:
    modules = {
        "machine": machine,
        "micropython": runtime.MicroPython,
        "select": runtime.Select,
        "sys": runtime.Sys(),
        "time": runtime.Time,
    }
    if sys.implementation.name == "micropython":
        gc.collect()
        while gc.mem_free() > FIRMWARE_HEAP_BYTES:  # type: ignore[attr-defined]
            _ballast.append(bytearray(256))
    else:
        modules["gc"] = runtime.Gc
        os.rename = os.replace  # As on littlefs, also on Windows.
    sys.modules.update(modules)  # type: ignore[arg-type]
    try:
        __import__("main")
    except KeyboardInterrupt:
        _prompt()


def _prompt() -> None:
    """After Ctrl-C a Pico sits at the REPL until Ctrl-D restarts it."""
    world.interruptible = False
    world.write(b"\r\n>>> ", 6)
    while b"\x04" not in world.input[world.input_at :]:
        world.input_at = len(world.input)
        world.wait_for_input(1_000_000)
    world.reboot()
