"""The one cooperative loop."""

import gc
from time import sleep_us, ticks_diff, ticks_ms

import machine
from micropython import heap_lock, heap_unlock

from . import IDLE_US, board
from .commands import build_commands
from .console import Console
from .instrument import Instrument
from .panel import Panel
from .serial import Serial


def run() -> None:
    """Serve until Ctrl-C, which is let out so that mpremote can get in."""
    instrument = Instrument(board.build(), Serial())
    try:
        _serve(instrument)
    finally:
        instrument.shut_down()


def _serve(instrument: Instrument) -> None:
    console = Console(instrument.serial, build_commands(instrument), instrument.errors)
    panel = Panel(instrument)
    watchdog_ms = instrument.board.config["watchdog_ms"]
    watchdog = machine.WDT(timeout=watchdog_ms) if watchdog_ms else None
    gc.threshold(-1)
    while True:
        wait_us = min(console.poll(), panel.poll())
        _stop_if_host_is_gone(instrument, console)
        instrument.poll()
        heap_lock()
        try:
            wait_us = min(wait_us, _sample_and_move(instrument))
        finally:
            heap_unlock()
        if watchdog:
            watchdog.feed()
        if wait_us >= 1000:
            instrument.serial.wait_for_input(wait_us // 1000)
        elif wait_us > 0:
            sleep_us(wait_us)


def _sample_and_move(instrument: Instrument) -> int:
    """The sample path. It runs with the heap locked, so no garbage collection can delay a step here."""
    wait_us = instrument.meter.poll(instrument.scanning())
    if instrument.motion and instrument.scan:
        wait_us = min(wait_us, instrument.motion.poll())
        instrument.scan.poll()
    return min(wait_us, instrument.board.sampler.poll(), IDLE_US)


def _stop_if_host_is_gone(instrument: Instrument, console: Console) -> None:
    timeout_ms = instrument.link_timeout_ms
    if timeout_ms and instrument.moving() and ticks_diff(ticks_ms(), console.heard_at) > timeout_ms:
        instrument.abort("the host went silent")
        instrument.board.source.switch_off()
        console.heard_at = ticks_ms()
