"""Plays a Pico's USB driver for the MicroPython command in its arguments, on the terminal that is its stdin.

It passes bytes on, turns Ctrl-C into an interrupt of main.py, and turns Ctrl-D at the prompt into a restart.
"""

import os
import re
import select
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

USB = 0
RESTART = re.compile(rb"\x02\r?\x04")


def interrupt(process):
    """This port raises KeyboardInterrupt inside its signal handler, which is safe only while it sleeps."""
    while True:
        asleep = Path(f"/proc/{process.pid}/stat").read_text().split()[2] == "S"
        # Asked second: a sleep at the prompt comes after the word that main.py has ended.
        if select.select([process.stderr], [], [], 0 if asleep else 0.002)[0]:
            return
        if asleep:
            return process.send_signal(signal.SIGINT)


def relay(process, data):
    """Returns the bytes that came after a restart. power_up.py writes M and R before and after main.py."""
    in_main = process.stderr.read(1) == b"M"
    before = b""
    while True:
        if in_main and b"\x03" in data:
            data = data.partition(b"\x03")[2]
            interrupt(process)
            in_main = process.stderr.read(1) != b"R"
        if not in_main and (restart := RESTART.search(before + data)):
            return (before + data)[restart.end() :]
        process.stdin.write(data)
        before, data = (before + data)[-2:], b""
        ready = select.select([process.stdout, process.stderr, USB], [], [])[0]
        if process.stdout in ready:
            output = process.stdout.read(4096)
            assert output, "MicroPython has died"
            with suppress(BlockingIOError):
                os.write(USB, output)
        elif process.stderr in ready:
            in_main = False
            process.stderr.read(4096)
        else:
            data = os.read(USB, 4096)


def main():
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    os.set_blocking(USB, False)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    unread = b""
    while True:
        with subprocess.Popen(sys.argv[1:], bufsize=0, **pipes) as process:
            try:
                unread = relay(process, unread)
            finally:
                process.kill()


if __name__ == "__main__":
    main()
