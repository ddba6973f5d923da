"""A user's words on a figure: shown letter for letter, in a font that has those letters."""

import warnings
from functools import cache
from typing import Any

from matplotlib import font_manager

LIKED = ("sanscjk-regular", "sansjp", "gothic", "meiryo", "hiragino")  # in a font file's name
NO_FONT = "No installed font can draw some names. For Japanese, install one such as Noto Sans CJK."


def _covers(path: Any, text: str) -> bool:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):
        return False
    return all(font.get_char_index(ord(c)) for c in text if not c.isspace())


@cache
def _installed() -> list[str]:
    """We ask the system, since Matplotlib's cache misses new fonts. Last Resort draws only boxes."""
    paths = [path for path in font_manager.findSystemFonts() if "LastResort" not in path]
    return sorted(paths, key=lambda path: (not any(word in path.lower() for word in LIKED), path))


@cache
def font_for(text: str) -> str | None:
    """A font file that has all the text's letters: Matplotlib's own, or else an installed one."""
    if _covers(plain := font_manager.findfont("DejaVu Sans"), text):
        return str(plain)
    found = next((path for path in _installed() if _covers(path, text)), None)
    if not found:
        warnings.warn(NO_FONT, stacklevel=1)  # from one line, so that Python shows it once
    return found


def as_written(label: Any) -> None:
    """Keep a Matplotlib text from being read as mathematics, or drawn as boxes."""
    label.set_parse_math(False)
    if not _covers(font_manager.findfont(label.get_fontproperties()), label.get_text()):
        label.set_text(label.get_text().replace("₂", "2"))  # which Japanese fonts lack
        label.get_fontproperties().set_file(font_for(label.get_text()))
