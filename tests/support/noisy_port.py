"""A link that drops, flips and repeats bytes, in both directions."""

import random
from collections import Counter


class NoisyPort:
    def __init__(self, port, seed, rate):
        self._port = port
        self._random = random.Random(seed)
        self.rate = rate
        self.counts = Counter()
        self.name, self.now, self.close = port.name, port.now, port.close

    def write(self, data):
        self._port.write(self._spoil(data))

    def read(self, timeout_s):
        return self._spoil(self._port.read(timeout_s))

    def _spoil(self, data):
        spoiled = bytearray()
        for byte in data:
            fault = (
                self._random.choice(["dropped", "flipped", "repeated"])
                if self._random.random() < self.rate
                else ""
            )
            self.counts[fault or "passed"] += 1
            if fault == "flipped":
                flipped = byte ^ 1 << self._random.randrange(8)
                # Ctrl-C ends the firmware by design; the tests of a reset cover that.
                spoiled.append(flipped if flipped != 3 else 0x83)
            elif fault != "dropped":
                spoiled += bytes([byte]) * (2 if fault else 1)
        if data and self._random.random() < 10 * self.rate:
            self.counts["repeated transfers"] += 1
            spoiled *= 2
        return bytes(spoiled)
