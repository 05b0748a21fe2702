"""Blue against orange, which also stay apart for those who confuse red with green."""

from rich.style import Style
from textual.theme import Theme

from fieldprobe.tui.canvas import Ink

DARK = Theme(
    name="fieldprobe-dark",
    primary="#5cc8ff",
    secondary="#c9a2ff",
    accent="#ffb454",
    warning="#ffd24a",
    error="#ff6b6b",
    success="#6fdc8c",
    foreground="#dfe6ee",
    background="#10151c",
    surface="#1a222d",
    panel="#232e3c",
    variables={"footer-key-foreground": "#ffb454", "grid": "#4d5d72", "frame": "#3a4759", "muted": "#95a3b5"},
)
LIGHT = Theme(
    name="fieldprobe-light",
    primary="#005fb8",
    secondary="#7a3fc2",
    accent="#b84f00",
    warning="#946200",
    error="#c01c28",
    success="#15753a",
    foreground="#1a222d",
    background="#fcfcfa",
    surface="#eef1f4",
    panel="#dde3ea",
    dark=False,
    variables={"footer-key-foreground": "#9c4300", "grid": "#9aa7b6", "frame": "#aab5c2", "muted": "#556274"},
)


def ink_styles(theme: Theme, text: Style) -> dict[Ink, Style]:
    return {
        "text": text,
        "label": text + Style(color=theme.variables["muted"]),
        "grid": text + Style(color=theme.variables["grid"]),
        "measured": text + Style(color=theme.primary, bold=True),
        "theory": text + Style(color=theme.accent),
        "overlay": text + Style(color=theme.secondary),
        "marker": text + Style(color=theme.success),
        "flagged": text + Style(color=theme.warning, bold=True),
        "alarm": text + Style(color=theme.error, bold=True),
    }
