"""MicroPython runs this file at power-up."""

import gc

# Collecting often during start-up packs what lasts together, and leaves room for a table in one piece.
gc.threshold(1024)
from fieldprobe_firmware.loop import run  # noqa: E402

run()
