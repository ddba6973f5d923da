"""What every map is drawn on: the region's borders, its supply points and a scale bar."""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ..checks import Floats
from ..region import Region, straight_km
from .canvas import COLOURS, footer
from .fonts import as_written
from .labels import Labels, drawable
from .shapes import border_marks, land, plane

INK = COLOURS["ink"]
MOST_NAMES = 25  # more than this cannot be read
# The map widens to take in a supply point by at most this fraction of the zones' extent.
SUPPLY_MARGIN = 0.3
LARGEST_CIRCLE = 170  # its area, in points²


def footnote(*regions: Region) -> str:
    """The text for the foot of a map: the regions' `footer`, and the credit for their borders."""
    dotted = any(border_marks(region)["approximate"].any() for region in regions)
    credits = dict.fromkeys((region.borders or {}).get("credit", "") for region in regions)
    note = "Dotted borders are approximate. " if dotted else ""
    return f"{footer(*regions)}\n{note}{' '.join(credits)}".strip()


def round_down(value: float) -> float:
    """The largest 1, 2 or 5 times a power of ten that is no more than the value."""
    decade = 10 ** np.floor(np.log10(value))
    return max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= value)


class BaseMap:
    """Draws a region on `ax`, in km. With `focus`, the map closes in on those points."""

    def __init__(
        self, ax: Any, region: Region, title: str | None, focus: Floats | None = None
    ) -> None:
        self.ax, self.region = ax, region
        self.points = plane(region, region.zones)
        self.parts, self.cells = land(region)
        if title:
            as_written(ax.set_title(title, size=10.5, y=1))  # with y given, no ticks are made
        self._draw_borders()
        low, high = self._draw_supplies()
        if focus is not None:  # the frame keeps its shape
            zoom = min(1, 1.35 * (np.ptp(focus, axis=0) / (high - low)).max() or 1)
            middle, half = (focus.min(axis=0) + focus.max(axis=0)) / 2, zoom * (high - low) / 2
            low, high = middle - half, middle + half
        self.labels = Labels(ax, markers=np.unique(self.supplies, axis=0), dots=self.points)
        self._draw_frame(low, high)

    def _draw_supplies(self) -> tuple[Floats, Floats]:
        """Returns the corners of a box round the zones and the supply points' triangles."""
        zones = np.vstack([shapely.get_coordinates(self.parts), self.points])
        self._place_supplies(zones)

        # Under the zones' marks and the centers' rings, so that a triangle hides neither.
        style = {"marker": "^", "edgecolors": INK, "linewidths": 0.8, "zorder": 3.5}
        near, far = self.supplies[~self.far], self.supplies[self.far]
        if len(near):
            self.ax.scatter(*near.T, 32, "w", label="Supply point", **style)
        if len(far):
            self.ax.scatter(*far.T, 32, "#999999", label="Supply point off the map", **style)

        label_room = np.ptp(zones, axis=0).max() * np.array([0.17, 0.04])
        shown = np.vstack([zones, self.supplies, far - label_room, far + label_room])
        return shown.min(axis=0), shown.max(axis=0)

    def _place_supplies(self, zones: Floats) -> None:
        """A supply point that lies far off is put just outside the zones, in its direction.

        Those that lie towards one of the eight points of the compass form a group, in one place.
        """
        self.supplies = plane(self.region, self.region.supplies).copy()
        half = np.ptp(zones, axis=0) / 2
        middle = zones.min(axis=0) + half
        span = 2 * half.max()

        offsets = self.supplies - middle
        self.far = (np.abs(offsets) > half + SUPPLY_MARGIN * span).any(axis=1)
        compass = np.round(np.arctan2(*offsets.T) / np.radians(45)) % 8
        self.groups = [self.far & (compass == way) for way in np.unique(compass[self.far])]
        for group in self.groups:
            towards = offsets[group].mean(axis=0)
            times_too_far = np.abs(towards / (half + 0.15 * span)).max()
            self.supplies[group] = middle + towards / times_too_far

    def _draw_frame(self, low: Floats, high: Floats) -> None:
        """The scale bar has a strip of its own, below everything in the box."""
        span = (high - low).max()
        low, high = low - [0.03 * span, 0.07 * span], high + 0.04 * span
        self.ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        self.ax.set_axis_off()
        bar_km, (x, y) = round_down(span / 6), low + 0.025 * span
        self.ax.plot([x, x + bar_km], [y, y], color=INK, linewidth=1.6, solid_capstyle="butt")
        self.ax.text(x + bar_km + 0.015 * span, y, f"{bar_km:g} km", va="center", size=8)
        self.labels.avoid(np.linspace([x, y], [x + bar_km + 0.1 * span, y], 9), 6)

    def _draw_borders(self) -> None:
        """The outline, and each border once. One between two approximate zones is dotted."""
        for part in self.parts if self.region.outline or self.region.borders else ():
            self.fill(part, facecolor="none", edgecolor="#555555", linewidth=0.5, zorder=3)
        if not self.region.borders:
            return
        rough = self.cells[border_marks(self.region)["approximate"].to_numpy()]
        guessed = shapely.union_all(shapely.boundary(rough))
        if len(rough):
            guessed -= shapely.union_all(rough).buffer(0).boundary
        every = shapely.union_all(shapely.boundary(self.cells[shapely.area(self.cells) > 0]))
        solid = {"colors": "#FFFFFF", "linewidths": 0.35}
        dotted = {"colors": "#444444", "linewidths": 0.45, "linestyles": ":"}
        for lines, style in (every - guessed, solid), (guessed, dotted):
            paths = map(shapely.get_coordinates, shapely.get_parts(shapely.line_merge(lines)))
            self.ax.add_collection(LineCollection(list(paths), zorder=2, **style), autolim=False)

    def fill(self, shape: Any, **style: Any) -> None:
        polygons = shapely.get_parts(shapely.get_parts(shapely.orient_polygons(shape)))
        rings = [
            Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(polygons)
        ]
        if rings:
            patch = PathPatch(Path.make_compound_path(*rings), **style)
            self.ax.add_artist(patch).set_in_layout(False)

    def circles(self, amounts: Floats, unit: str, largest: float, **style: Any) -> Floats:
        """A circle on each zone, its area in proportion to the amount. Returns their radii."""
        style |= {"edgecolors": "w", "linewidths": 0.4, "zorder": 4}
        areas = LARGEST_CIRCLE * amounts / largest
        self.ax.scatter(*self.points.T, areas, **style)
        key = 10 ** np.floor(np.log10(amounts.max() or 1))
        self.ax.scatter(
            [], [], LARGEST_CIRCLE * key / largest, label=f"{key:,.10g} {unit}", **style
        )
        return np.sqrt(areas) / 2

    def name_supplies(self) -> None:
        """Say how far each far supply point lies from the nearest zone, and name the near ones."""
        region = self.region
        style: dict[str, Any] = {"size": 7.5, "color": "#444444", "style": "italic"}
        supplies, zones = region.points(region.supplies), region.points(region.zones)
        km = straight_km(supplies, zones, region.spherical).min(axis=1)
        for group in self.groups:
            [(name, _), *others] = drawable(region.supplies[group])
            who = f"{group.sum()} supply points" if others else name
            ends = dict.fromkeys(f"{end:,.0f}" for end in (km[group].min(), km[group].max()))
            text = f"{who}\n{' to '.join(ends)} km away"
            self.labels.add(self.supplies[group][:1], [(text, None)], **style)
        if (~self.far).sum() <= MOST_NAMES:
            self.labels.add(self.supplies[~self.far], drawable(region.supplies[~self.far]), **style)

    def name_groups(self) -> None:
        """Name each group of zones, such as a prefecture, in its outer part, where there is room."""
        km = np.hypot(*(self.points - np.median(self.points, axis=0)).T)
        for name, zones in border_marks(self.region).groupby("group"):
            outer = zones.index[km[zones.index] >= np.percentile(km[zones.index], 70)]
            room = shapely.maximum_inscribed_circle(shapely.union_all(self.cells[outer]), 0.5)
            text = [(str(name).upper(), None)]
            self.labels.add(np.array(room.coords[:1]), text, size=9, color="#555555", weight="bold")

    def legend(self, columns: int) -> None:
        """The key goes below the map, where it can hide nothing."""
        key = self.ax.legend(
            loc="upper right", bbox_to_anchor=(1, 0), ncols=columns, fontsize=8, frameon=False,
            borderaxespad=0, handletextpad=0.3, columnspacing=0.9,
        )  # fmt: skip
        for text in key.get_texts():
            as_written(text)
