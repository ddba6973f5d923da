"""Place names on a figure: each is put where it can be read."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from ..checks import Floats
from .fonts import as_written, font_for

MARKER_RADIUS = 4.5  # in points
# The places that a name may take: a leader line of each length, in points, at each angle.
_LENGTHS = [0, 7, 15, 25, 37, 51]
_ANGLES = np.radians([90, 270, 0, 180, 45, 135, 315, 225, *range(15, 360, 30)])  # best first
LEADERS = np.repeat(_LENGTHS, len(_ANGLES))
DIRECTIONS = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (len(_LENGTHS), 1))
# From the end of a leader line to the middle of its name, in units of half the name's size.
SIDES = np.clip(1.5 * DIRECTIONS, -1, 1)


def drawable(places: pd.DataFrame) -> list[tuple[str, None]]:
    """Each place's name, for `Labels.add`; if no font can draw it, its id or its row."""
    labels = []
    for row, key, name in places[["id", "name"]].itertuples():
        name = " ".join(name.split())
        name = name if len(name) <= 30 else name[:29] + "…"
        if not font_for(name):
            name = key if font_for(key) else f"#{row + 1}"
        labels.append((name, None))
    return labels


class Labels(Artist):
    """Names beside points. They are placed when drawn, as only then are the sizes known.

    Each name tries a few distances in every direction from its point, and takes the place where
    it covers least. It keeps off the other names, their leader lines, the `markers` and whatever
    was passed to `avoid`. It keeps off the `dots` if it can. Names added first get the best places.
    """

    def __init__(self, ax: Any, markers: Any = (), dots: Any = ()) -> None:
        super().__init__()
        self.ax, self.dots = ax, np.reshape(dots, (-1, 2))
        self.obstacles = np.empty((0, 3))  # x and y on the map, and a radius in points
        self.texts: list[Any] = []
        self.radii: list[float] = []  # of the marker that each text names, in points
        self.avoid(markers, MARKER_RADIUS)
        self.set_zorder(0)
        self.set_in_layout(False)
        ax.add_artist(self)

    def avoid(self, points: Any, radius: float | Floats) -> None:
        """Keep the names off circles of this radius, in points."""
        points = np.reshape(points, (-1, 2))
        circles = np.column_stack([points, np.broadcast_to(radius, len(points))])
        self.obstacles = np.vstack([self.obstacles, circles])

    def add(
        self,
        points: Floats,
        labels: Sequence[tuple[str, Any]],
        radius: float | Floats = 0,
        **style: Any,
    ) -> None:
        """Name each point. A label is a pair, of which only the text is read. `radius` is its marker's."""
        radii = np.broadcast_to(np.maximum(radius, MARKER_RADIUS), len(points))
        halo = [withStroke(linewidth=2, foreground="w")]
        for point, (text, _), clearance in zip(points, labels, radii, strict=True):
            leader = {"arrowstyle": "-", "lw": 0.5, "shrinkA": 0, "shrinkB": 3, "patchA": None}
            note = self.ax.annotate(
                text, point, (0, 0), textcoords="offset points", ha="center", va="center",
                zorder=9, path_effects=halo, arrowprops=leader, **style,
            )  # fmt: skip
            as_written(note)
            note.set_in_layout(False)
            self.texts.append(note)
            self.radii.append(clearance)

    def draw(self, renderer: Any) -> None:
        """Place each name in turn, in the least bad of its places.

        Everything is measured in points. A box is its middle, then its half width and height.
        """
        if not self.texts:
            return
        pixels = renderer.points_to_pixels(1)
        to_pixels = self.ax.transData.transform
        points = to_pixels([text.xy for text in self.texts]) / pixels
        dots = to_pixels(self.dots) / pixels
        frame = self.ax.bbox.get_points() / pixels
        centres, radii = to_pixels(self.obstacles[:, :2]) / pixels, self.obstacles[:, 2]
        obstacles = np.column_stack([centres, radii, radii])
        taken = np.column_stack(
            [points, self.radii, self.radii]
        )  # the names' own points come first

        for own, (point, text) in enumerate(zip(points, self.texts, strict=True)):
            half = Text.get_window_extent(text, renderer).size / pixels / 2 + 0.8
            middles, leaders = _places(point, self.radii[own] + 1, half)

            boxes = np.vstack([taken, obstacles])
            crossings = _crossings(leaders, boxes, own)
            boxes[: len(points), 2:] += 3  # close to another point, it would seem to name that one
            boxes[own, 2:] = 0
            penalty = (
                LEADERS
                + 3 * _area_covered(middles, half, boxes)
                + 45 * crossings
                + 30 * _length_outside(middles, half, frame)
                + _dots_hidden(middles, half, dots).clip(0, 8)
            )

            best = int(penalty.argmin())
            text.set_position(tuple(middles[best] - point))
            text.arrowprops["relpos"] = tuple(0.5 - SIDES[best] / 2)
            text.arrow_patch.set_visible(LEADERS[best] > 0)
            along_leader = [(*step, 2, 2) for step in leaders[best] if LEADERS[best] > 0]
            taken = np.vstack([taken, (*middles[best], *half), *along_leader])


def _places(point: Floats, clearance: float, half: Floats) -> tuple[Floats, Floats]:
    """For each place that a name may take: its middle, and twelve points along its leader line."""
    ends = point + DIRECTIONS * (clearance + LEADERS[:, None])
    distances = np.linspace(clearance, clearance + LEADERS, 12).T
    leaders = point + DIRECTIONS[:, None] * distances[..., None]
    return ends + SIDES * half, leaders


def _crossings(leaders: Floats, boxes: Floats, own: int) -> Any:
    """How many points of each leader line lie in a box, other than the name's own."""
    inside: Any = (np.abs(leaders[:, :, None] - boxes[:, :2]) < boxes[:, 2:]).all(axis=3)
    inside[:, :, own] = False
    inside[LEADERS == 0] = False  # such a place has no line
    return inside.sum(axis=(1, 2))


def _area_covered(middles: Floats, half: Floats, boxes: Floats) -> Any:
    overlap = half + boxes[:, 2:] - np.abs(middles[:, None] - boxes[:, :2])
    return overlap.clip(0).prod(axis=2).sum(axis=1)


def _length_outside(middles: Floats, half: Floats, frame: Floats) -> Any:
    below = (frame[0] - middles + half).clip(0)
    above = (middles + half - frame[1]).clip(0)
    return (below + above).sum(axis=1)


def _dots_hidden(middles: Floats, half: Floats, dots: Floats) -> Any:
    return (np.abs(middles[:, None] - dots) < half).all(axis=2).sum(axis=1)
