"""The SCPI parser: short and long headers, compound lines, and decimal numbers without floats."""

from . import errors
from .errors import ScpiError
from .fixed import divide

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable, Generator  # noqa: UP035

    Waiting = Generator[None, None, "str | None"]

NOT_A_NUMBER = "9.91E37"
_FREQUENCY_SUFFIXES = {"HZ": 0, "KHZ": 3, "MHZ": 6, "GHZ": 9}


def _short(word: str) -> str:
    return "".join([c for c in word if not c.islower()])


class Commands:
    """Maps headers to handlers. A handler returns its reply, nothing, or a generator that waits for it."""

    def __init__(self) -> None:
        self._short_forms: dict[str, str] = {}
        self.handlers: dict[str, tuple[Callable[..., Any], int, int]] = {}

    def add(self, header: str, handler: "Callable[..., Any]", least: int = 0, most: int = 0) -> None:
        """Register a header such as `[SENSe:]FREQuency?`, which takes `least` to `most` parameters."""
        if "[" in header:
            start, end = header.index("["), header.index("]")
            self.add(header[:start] + header[end + 1 :], handler, least, most)
            header = header.replace("[", "").replace("]", "")
        for word in header.rstrip("?").split(":"):
            if word != word.upper():
                self._short_forms[word.upper()] = _short(word)
        self.handlers[_short(header)] = (handler, least, max(least, most))

    def execute(self, line: str) -> "Waiting":
        """Run the commands of a line in order, up to the first that fails, and return their replies."""
        replies = []
        path = ""
        for unit in line.split(";"):
            parts = unit.split(None, 1)
            if not parts:
                continue
            key = self._resolve(parts[0], path)
            if key[0] != "*":
                path = key[: key.rfind(":") + 1]
            handler, least, most = self.handlers[key]
            parameters = [text.strip() for text in parts[1].split(",")] if len(parts) > 1 else []
            if len(parameters) < least:
                raise ScpiError(errors.MISSING_PARAMETER)
            if len(parameters) > most:
                raise ScpiError(errors.EXTRA_PARAMETER)
            reply = handler(*parameters)
            if hasattr(reply, "send"):
                reply = yield from reply
            if reply is not None:
                replies.append(str(int(reply) if isinstance(reply, bool) else reply))
        return ";".join(replies) if replies else None

    def _resolve(self, header: str, path: str) -> str:
        mark = "?" if header.endswith("?") else ""
        words = header[: len(header) - len(mark)].upper().split(":")
        key = ":".join([self._short_forms.get(word, word) for word in words]) + mark
        for candidate in (key[1:],) if key.startswith(":") else (path + key, key):
            if candidate in self.handlers:
                return candidate
        raise ScpiError(errors.UNDEFINED_HEADER)


def number(text: str, low: int, high: int, places: int = 0) -> int:
    """Parse a decimal number, with or without an exponent, and round it × 10**places."""
    mantissa, marker, exponent = text.upper().partition("E")
    whole, _, fraction = _unsigned(mantissa).partition(".")
    if not (whole + fraction).isdigit() or (marker and not _unsigned(exponent).isdigit()):
        raise ScpiError(errors.DATA_TYPE)
    shift = places - len(fraction) + (int(exponent) if marker else 0)
    if abs(shift) > 40:
        raise ScpiError(errors.OUT_OF_RANGE)
    value: int = int(whole + fraction)
    value = value * 10**shift if shift >= 0 else divide(value, 10**-shift)
    if mantissa.startswith("-"):
        value = -value
    if not low <= value <= high:
        raise ScpiError(errors.OUT_OF_RANGE)
    return value


def _unsigned(text: str) -> str:
    return text[1:] if text[:1] in ("+", "-") else text


def frequency_dahz(text: str) -> int:
    """Parse a frequency within the AD8302's range, 10 kHz to 2.7 GHz."""
    text = text.upper()
    digits = text.rstrip("GHKMZ")
    suffix = text[len(digits) :] or "HZ"
    if suffix not in _FREQUENCY_SUFFIXES:
        raise ScpiError(errors.INVALID_SUFFIX)
    return number(digits.strip(), 1000, 270_000_000, _FREQUENCY_SUFFIXES[suffix] - 1)


def choice(text: str, options: tuple[str, ...]) -> int:
    """Return the index of the option whose short or long form was given."""
    for index, option in enumerate(options):
        if text.upper() in (option.upper(), _short(option)):
            return index
    raise ScpiError(errors.ILLEGAL_VALUE)


def boolean(text: str) -> bool:
    return choice(text, ("OFF", "0", "ON", "1")) >= 2
