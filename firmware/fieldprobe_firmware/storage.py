"""Files on the board's littlefs."""

import os

from . import errors
from .errors import ScpiError


def read(path: str) -> bytes | None:
    try:
        with open(path, "rb") as file:
            content: bytes = file.read()
        return content
    except OSError:
        return None


def replace(path: str, content: bytes | bytearray | memoryview) -> None:
    """Write beside the file, then rename over it, so that a power cut leaves the old or the new one."""
    draft = path + ".new"
    try:
        with open(draft, "wb") as file:
            file.write(content)
        os.rename(draft, path)
    except OSError:
        remove(draft)
        raise ScpiError(errors.STORAGE, "cannot write " + path)


def remove(path: str) -> None:
    try:
        os.remove(path)
    except OSError:
        pass
