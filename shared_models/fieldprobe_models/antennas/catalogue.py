"""The kinds of built-in antenna, each with its sizes and its models."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from fieldprobe_models.antenna import Antenna
from fieldprobe_models.antennas.fractional_loop import FractionalLoop, IdealCorner
from fieldprobe_models.antennas.sizes import Size, sizes_of
from fieldprobe_models.antennas.small_loop import Loop, SmallLoop
from fieldprobe_models.errors import ModelError

Model = Callable[[Any, str], Antenna]


@dataclass(frozen=True)
class Kind:
    name: str
    summary: str
    shape: type
    """The dataclass of its sizes."""
    models: Mapping[str, Model]
    """By method. The first predicts a measurement best, and is the default."""
    fixed: Mapping[str, Any] = field(default_factory=dict)
    """Sizes that the kind's name settles."""

    @property
    def sizes(self) -> list[Size]:
        return [size for size in sizes_of(self.shape) if size.name not in self.fixed]

    def build(self, method: str | None = None, name: str | None = None, **sizes: Any) -> Antenna:
        """Make the antenna, from sizes in SI units."""
        method = method or next(iter(self.models))
        if method not in self.models:
            raise ModelError(f"{self.name} has no {method} model; use {' or '.join(self.models)}")
        try:
            return self.models[method](self.shape(**self.fixed, **sizes), name or self.name)
        except ModelError as error:
            raise type(error)(f"{name or self.name}: {error}") from None


_CORNER: dict[str, Model] = {"closed-form": IdealCorner}

KINDS = {
    kind.name: kind
    for kind in (
        Kind("loop", "Single-gap loop, the probe's own antenna", Loop, {"closed-form": SmallLoop}),
        Kind("h-loop", "A sixth of a loop in a 60° corner", FractionalLoop, _CORNER, {"n": 6}),
        Kind("q-loop", "A quarter of a loop in a 90° corner", FractionalLoop, _CORNER, {"n": 4}),
        Kind("half-loop", "Half a loop on a flat plate", FractionalLoop, _CORNER, {"n": 2}),
        Kind("full-loop", "The whole loop that those are parts of", FractionalLoop, _CORNER, {"n": 1}),
        Kind("fractional-loop", "An arc in any corner of 360°/n", FractionalLoop, _CORNER),
    )
}
