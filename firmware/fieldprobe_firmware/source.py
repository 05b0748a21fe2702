"""The signal source: whichever fitted synthesiser covers the frequency."""

from . import errors
from .adf4351 import Adf4351
from .errors import ScpiError
from .si5351 import Si5351

TYPE_CHECKING = False
if TYPE_CHECKING:
    Tuning = tuple[Adf4351 | Si5351, tuple[bytes, ...]]


class Source:
    def __init__(self, parts: list[Adf4351 | Si5351]) -> None:
        self.parts = parts
        self.tuning: Tuning | None = None
        """What is being sent, or None while the output is off."""

    def prepare(self, frequency_dahz: int) -> "Tuning":
        """Work out the registers ahead, so that a scan can retune without allocating."""
        for part in self.parts:
            if part.low_dahz <= frequency_dahz <= part.high_dahz:
                return part, part.registers(frequency_dahz)
        raise ScpiError(errors.HARDWARE_MISSING, "no source covers this frequency")

    def tune(self, tuning: "Tuning") -> int:
        """Returns the microseconds that the output needs to settle."""
        if tuning is self.tuning:
            return 0
        part = tuning[0]
        if self.tuning and self.tuning[0] is not part:
            self.tuning[0].switch_off()
        self.tuning = tuning
        part.tune(tuning[1])
        return part.settle_us

    def switch_off(self) -> None:
        self.tuning = None
        for part in self.parts:
            try:
                part.switch_off()
            except OSError:
                pass  # A part that is gone must not keep the others on.
