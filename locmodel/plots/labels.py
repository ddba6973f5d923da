"""Place names on a figure: they stay text, find a font, and stay apart."""

import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from ..checks import Floats

REACH = (5.5, 12, 20, 30, 42, 56)  # from a point to its name, in points


def _covers(path: Any, text: str) -> bool:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):
        return False
    return all(font.get_char_index(ord(c)) for c in text if not c.isspace())


@cache
def _cjk_font() -> Any:
    """Asked of the system, since Matplotlib's own list misses fonts installed after it was made."""
    liked = ("sanscjk-regular", "sansjp", "gothic", "meiryo", "hiragino")
    paths = sorted(font_manager.findSystemFonts())
    paths.sort(key=lambda path: not any(word in path.lower() for word in liked))
    return next((path for path in paths if _covers(path, "東京あア")), None)


@cache
def _notice() -> None:
    warnings.warn(
        "No installed font can draw some place names, so the map shows their ids. "
        "For Japanese, install one such as Noto Sans CJK.",
        stacklevel=1,
    )


def drawable(places: pd.DataFrame) -> list[tuple[str, Any]]:
    """Each place's name and a font file that has its letters; failing that, its id or its row."""
    plain, labels = font_manager.findfont("DejaVu Sans"), []
    for row, (key, name) in zip(places.index, places[["id", "name"]].to_numpy(), strict=True):
        name = " ".join(name.split())
        name = name if len(name) <= 30 else name[:29] + "…"
        if _covers(plain, name):
            labels.append((name, None))
        elif (font := _cjk_font()) and _covers(font, name):
            labels.append((name, font))
        else:
            _notice()
            labels.append((key if _covers(plain, key) else f"#{row + 1}", None))
    return labels


class Labels(Artist):
    """Names beside points. They are placed when drawn, as only then are the sizes known.

    A name and its leader keep off the other names, leaders, points and `markers`. The name keeps
    off the `dots` if it can. Names added first get the best places.
    """

    def __init__(self, ax: Any, markers: Any = (), dots: Any = ()) -> None:
        super().__init__()
        self.markers, self.dots = np.reshape(markers, (-1, 2)), np.reshape(dots, (-1, 2))
        self.texts: list[Any] = []
        self.set_zorder(0)
        self.set_in_layout(False)
        self.ax = ax
        ax.add_artist(self)

    def add(self, points: Floats, labels: Sequence[tuple[str, Any]], **style: Any) -> None:
        for point, (text, font) in zip(points, labels, strict=True):
            own = {"fontproperties": font_manager.FontProperties(fname=font)} if font else {}
            note = self.ax.annotate(
                text, point, (0, 0), textcoords="offset points", ha="center", va="center",
                parse_math=False, zorder=9, path_effects=[withStroke(linewidth=2, foreground="w")],
                arrowprops={"arrowstyle": "-", "lw": 0.5, "shrinkA": 0, "shrinkB": 3, "patchA": None},
                **own, **style,
            )  # fmt: skip
            note.set_in_layout(False)
            self.texts.append(note)

    def draw(self, renderer: Any) -> None:
        if not self.texts:
            return
        unit = renderer.points_to_pixels(1)
        points = self.ax.transData.transform([text.xy for text in self.texts]) / unit
        frame = self.ax.bbox.get_points() / unit
        markers, dots = (self.ax.transData.transform(p) / unit for p in (self.markers, self.dots))
        taken = [(*point, 4.5, 4.5) for point in (*points, *markers)]  # middle and half size
        turns = np.radians([90, 270, 0, 180, 45, 135, 315, 225, *range(15, 360, 30)])
        ways = np.tile(np.column_stack([np.cos(turns), np.sin(turns)]), (len(REACH), 1))
        reach, side = np.repeat(REACH, len(turns))[:, None], np.clip(ways * 1.5, -1, 1)
        for own, (point, text) in enumerate(zip(points, self.texts, strict=True)):
            half = Text.get_window_extent(text, renderer).size / unit / 2 + 0.8
            offsets = ways * reach + side * half
            middles, boxes = point + offsets, np.array(taken)
            leaders = point + ways[:, None] * np.linspace(5.5, reach, 12, axis=1)
            crossed = (np.abs(leaders[:, :, None] - boxes[:, :2]) < boxes[:, 2:]).all(axis=3)
            crossed[:, :, own] = crossed[reach[:, 0] < 6] = False
            boxes[: len(points), 2:] += 3  # close to another's point, it would seem to name that
            boxes[own, 2:] -= 3
            room = half + boxes[:, 2:] - np.abs(middles[:, None] - boxes[:, :2])
            overlap = room.clip(0).prod(axis=2).sum(axis=1) + 15 * crossed.sum(axis=(1, 2))
            outside = (frame[0] - middles + half).clip(0) + (middles + half - frame[1]).clip(0)
            hidden = (np.abs(middles[:, None] - dots) < half).all(axis=2).sum(axis=1).clip(0, 8)
            best = int((3 * overlap + 30 * outside.sum(axis=1) + reach[:, 0] + hidden).argmin())
            text.set_position(tuple(offsets[best]))
            text.arrowprops["relpos"] = tuple(0.5 - side[best] / 2)
            text.arrow_patch.set_visible(reach[best, 0] > 6)
            taken.append((*middles[best], *half))
            taken += [(*step, 2, 2) for step in leaders[best] if reach[best, 0] > 6]
