"""What all figures share: the page, the colours, and labels that stay text and stay apart."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from PIL import Image

from ..checks import Floats

# Okabe and Ito's colours for lines, and mostly Paul Tol's light ones for areas: both colour-blind safe.
COLOURS = {
    "cost": "#0072B2", "co2": "#009E73", "transport": "#56B4E9", "delivery": "#E69F00",
    "operating": "#CC79A7", "accent": "#D55E00", "ink": "#222222", "faint": "#8A8A8A",
}  # fmt: skip
AREAS = ["#77AADD", "#EE8866", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#BBCC33", "#C2A5CF"]


class Page(Figure):
    """A figure that shows itself in a notebook. It needs no pyplot, so any thread may draw one."""

    def render(self, kind: str = "png", dpi: int = 200) -> bytes:
        """The file's bytes, with no date in them: the same figure gives the same file."""
        buffer = io.BytesIO()
        if kind == "pdf":
            with matplotlib.rc_context({"pdf.fonttype": 42}):  # journals refuse Type 3 fonts
                self.savefig(buffer, format="pdf", metadata={"CreationDate": None})
        else:
            self.pixels(dpi).quantize(256, Image.Quantize.MAXCOVERAGE).save(
                buffer, "png", dpi=(dpi, dpi)
            )
        return buffer.getvalue()

    def pixels(self, dpi: int) -> Image.Image:
        self.set_dpi(dpi)
        canvas = FigureCanvasAgg(self)
        canvas.draw()
        return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

    def _repr_png_(self) -> bytes:
        return self.render("png", 100)


def page(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (7, 4.2), caveat: str = ""
) -> tuple[Page, Any]:
    """A new figure and its axes, with the caveat at its foot."""
    figure = Page(figsize=size, facecolor="white")
    figure.set_layout_engine("constrained", w_pad=0.08, h_pad=0.06)
    axes = figure.subplots(rows, columns)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.set_axisbelow(True)
    if caveat:
        text = textwrap.fill(caveat, int(size[0] * 17))
        figure.supxlabel(text, x=0.01, ha="left", size=7.5, color="#555555", parse_math=False)
    return figure, axes


def on(ax: Any, size: tuple[float, float] = (7, 4.2), caveat: str = "") -> tuple[Any, Any]:
    """The caller's axes and their figure, or else new ones."""
    return page(size=size, caveat=caveat) if ax is None else (ax.figure, ax)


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

    A name keeps off the other names, their points and the `markers`, and off the `dots` if it can.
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
        taken = [
            (*point, 4.5, 4.5) for point in (*points, *markers)
        ]  # middle and half size, in points
        turns = np.radians(
            [90, 270, 0, 180, 45, 135, 315, 225, 20, 160, 340, 200, 70, 110, 250, 290]
        )
        ways = np.tile(np.column_stack([np.cos(turns), np.sin(turns)]), (5, 1))
        reach = np.repeat([5.5, 12, 21, 32, 45], len(turns))[:, None]
        for own, (point, text) in enumerate(zip(points, self.texts, strict=True)):
            half = Text.get_window_extent(text, renderer).size / unit / 2 + 0.8
            side = np.clip(ways * 1.5, -1, 1)
            offsets = ways * reach + side * half
            middles, boxes = point + offsets, np.array(taken)
            boxes[: len(points), 2:] += 4  # close to another's point, it would seem to name that
            boxes[own, 2:] -= 4
            room = half + boxes[:, 2:] - np.abs(middles[:, None] - boxes[:, :2])
            overlap = room.clip(0).prod(axis=2).sum(axis=1)
            outside = (frame[0] - middles + half).clip(0) + (middles + half - frame[1]).clip(0)
            hidden = (np.abs(middles[:, None] - dots) < half).all(axis=2).sum(axis=1).clip(0, 8)
            best = int((overlap + 10 * outside.sum(axis=1) + 0.5 * (reach[:, 0] + hidden)).argmin())
            text.set_position(tuple(offsets[best]))
            text.arrowprops["relpos"] = tuple(0.5 - side[best] / 2)
            text.arrow_patch.set_visible(reach[best, 0] > 6)
            taken.append((*middles[best], *half))
