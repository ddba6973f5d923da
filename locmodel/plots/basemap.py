"""What every map is drawn on: the region's borders, its supply points and a scale bar."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ..checks import Floats
from ..region import Region, straight_km
from .canvas import COLOURS, footer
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
        self.supplies = plane(region, region.supplies)
        if title:
            ax.set_title(title, size=10.5, y=1, parse_math=False)  # with y given, no ticks are made
        self._draw_borders()
        low, high = self._extent()
        self._draw_supplies(low, high)
        if focus is not None:  # the frame keeps its shape
            zoom = min(1, 1.35 * (np.ptp(focus, axis=0) / (high - low)).max() or 1)
            middle, half = (focus.min(axis=0) + focus.max(axis=0)) / 2, zoom * (high - low) / 2
            low, high = middle - half, middle + half
        self._draw_frame(low, high)
        self.labels = Labels(ax, markers=self.supplies, dots=self.points)

    def _extent(self) -> tuple[Floats, Floats]:
        """The corners of a box round the zones, and round the supply points that are near them."""
        shown = np.vstack([shapely.get_coordinates(self.parts), self.points])
        margin = SUPPLY_MARGIN * np.ptp(shown, axis=0).max()
        low, high = shown.min(axis=0) - margin, shown.max(axis=0) + margin
        self.far = ((self.supplies < low) | (self.supplies > high)).any(axis=1)
        shown = np.vstack([shown, self.supplies[~self.far]])
        return shown.min(axis=0), shown.max(axis=0)

    def _draw_supplies(self, low: Floats, high: Floats) -> None:
        """A far supply point is drawn on the map's edge, in the direction in which it lies."""
        middle, half = (low + high) / 2, (high - low) / 2
        offsets = self.supplies[self.far] - middle
        self.supplies = self.supplies.copy()
        self.supplies[self.far] = middle + offsets / np.abs(offsets / half).max(axis=1)[:, None]
        style = {"marker": "^", "edgecolors": INK, "linewidths": 0.8, "zorder": 7}
        kinds = (~self.far, "w", "Supply point"), (self.far, "#999999", "Supply point off the map")
        for chosen, colour, label in kinds:
            if chosen.any():
                self.ax.scatter(*self.supplies[chosen].T, 32, colour, label=label, **style)

    def _draw_frame(self, low: Floats, high: Floats) -> None:
        span = (high - low).max()
        low, high = low - [0.03 * span, 0.06 * span], high + 0.04 * span
        self.ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        self.ax.set_axis_off()
        bar_km, (x, y) = round_down(span / 6), low + 0.03 * span
        self.ax.plot([x, x + bar_km], [y, y], color=INK, linewidth=1.6, solid_capstyle="butt")
        self.ax.text(x + bar_km / 2, y + 0.012 * span, f"{bar_km:g} km", ha="center", size=8)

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
        """Beside a far supply point, also say how far it lies from the nearest zone."""
        region = self.region
        if len(region.supplies) > MOST_NAMES:
            return
        km = straight_km(
            region.points(region.supplies), region.points(region.zones), region.spherical
        ).min(axis=1)
        names = [
            (f"{name}, {away:,.0f} km away" if far else name, font)
            for (name, font), away, far in zip(drawable(region.supplies), km, self.far, strict=True)
        ]
        self.labels.add(self.supplies, names, size=7.5, color="#444444", style="italic")

    def name_groups(self) -> None:
        """Name each group of zones, such as a prefecture, in its outer part, where there is room."""
        km = np.hypot(*(self.points - np.median(self.points, axis=0)).T)
        for name, zones in border_marks(self.region).groupby("group"):
            outer = zones.index[km[zones.index] >= np.percentile(km[zones.index], 70)]
            room = shapely.maximum_inscribed_circle(shapely.union_all(self.cells[outer]), 0.5)
            text = drawable(pd.DataFrame({"id": [""], "name": [str(name).upper()]}))
            self.labels.add(np.array(room.coords[:1]), text, size=9, color="#555555", weight="bold")

    def legend(self, columns: int) -> None:
        """The key goes below the map, where it can hide nothing."""
        self.ax.legend(
            loc="upper right", bbox_to_anchor=(1, 0), ncols=columns, fontsize=8, frameon=False,
            borderaxespad=0, handletextpad=0.3, columnspacing=0.9,
        )  # fmt: skip
