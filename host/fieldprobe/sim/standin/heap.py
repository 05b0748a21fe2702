"""The firmware's heap lock, and a way round it for the physics."""

import sys

if sys.implementation.name == "micropython":
    from micropython import heap_lock as _lock  # type: ignore
    from micropython import heap_unlock as _unlock
else:
    _lock = _unlock = int


class Heap:
    def __init__(self) -> None:
        self.locked = False
        self._depth = 0

    def lock(self) -> None:
        self.locked = True
        _lock()

    def unlock(self) -> None:
        self.locked = False
        _unlock()

    def __enter__(self) -> None:
        if self.locked and not self._depth:
            _unlock()
        self._depth += 1

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self._depth -= 1
        if self.locked and not self._depth:
            _lock()


unlocked = Heap()
