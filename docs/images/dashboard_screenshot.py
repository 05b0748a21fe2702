"""Paint what a tmux pane shows as a PNG. Braille and blocks are drawn, since few fonts have them.

tmux capture-pane -e -N -p | python docs/images/dashboard_screenshot.py docs/images/dashboard.png
"""

import sys
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont
from rich.ansi import AnsiDecoder
from rich.console import Console

WIDTH, HEIGHT = 12, 24
OVERSAMPLING = 2
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))
BLOCKS = {"█": (0, 1, 1), "▀": (0, 1, 0.5), "▄": (0.5, 1, 1)}
BLOCKS |= {letter: (0, eighths / 8, 1) for eighths, letter in enumerate("▏▎▍▌▋▊▉", 1)}


def paint(screen):
    lines, console = list(AnsiDecoder().decode(screen.rstrip("\n"))), Console()
    width, height = WIDTH * OVERSAMPLING, HEIGHT * OVERSAMPLING
    image = Image.new("RGB", (width * max(map(len, lines)), height * len(lines)))
    regular, bold = (
        ImageFont.truetype(FONTS / f"DejaVuSansMono{weight}.ttf", width / 0.6) for weight in ("", "-Bold")
    )
    for row, line in enumerate(lines):
        for column, letter in enumerate(line.plain):
            style = line.get_style_at_offset(console, column)
            ink = style.color.get_truecolor() if style.color else (255, 255, 255)
            paper = style.bgcolor.get_truecolor() if style.bgcolor else (0, 0, 0)
            ink, paper = (paper, ink) if style.reverse else (ink, paper)
            cell = Image.new("RGB", (width, height), paper)
            draw = ImageDraw.Draw(cell)
            if "\u2800" <= letter <= "\u28ff":
                for bit, (x, y) in enumerate(DOTS):
                    if ord(letter) >> bit & 1:
                        draw.circle(((x + 0.5) * width / 2, (y + 0.5) * height / 4), width / 5.5, ink)
            elif letter in BLOCKS:
                top, right, bottom = BLOCKS[letter]
                draw.rectangle((0, top * height, right * width, bottom * height), ink)
            else:
                draw.text((0, 0), letter, ink, bold if style.bold else regular)
            image.paste(cell, (column * width, row * height))
    return image.reduce(OVERSAMPLING)


if __name__ == "__main__":
    paint(sys.stdin.read()).save(sys.argv[1], optimize=True)
