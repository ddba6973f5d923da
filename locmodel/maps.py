"""Maps of a region and of a plan, in true proportion."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from .canvas import AREAS, COLOURS, Labels, Page, drawable, on, page
from .checks import Floats
from .region import Region
from .rmln_plain import Step
from .shapes import land, plane
from .solution import Solution

SIZE = (7, 5.9)
INK = COLOURS["ink"]
MOST_NAMES = 25  # more than this cannot be read


def _fill(ax: Any, shape: Any, **style: Any) -> None:
    polygons = shapely.get_parts(shapely.get_parts(shapely.orient_polygons(shape)))
    rings = [
        Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(polygons)
    ]
    if rings:
        ax.add_artist(PathPatch(Path.make_compound_path(*rings), **style)).set_in_layout(False)


def _base(ax: Any, region: Region, title: str | None, name_supplies: bool) -> tuple[Floats, Labels]:
    """Outlines, supply points and a scale bar. Returns the zones' points, and their labels."""
    (parts, _), points = land(region), plane(region, region.zones)
    supplies = plane(region, region.supplies)
    for part in parts if region.outline else ():
        _fill(ax, part, facecolor="none", edgecolor="#555555", linewidth=0.6, zorder=3)
    everything = np.vstack([shapely.get_coordinates(parts), points, supplies])
    low, high = everything.min(axis=0), everything.max(axis=0)
    span = (high - low).max()
    low, high = low - [0.03 * span, 0.07 * span], high + 0.04 * span
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    if title:
        ax.set_title(title, size=10.5, parse_math=False)
    decade = 10 ** np.floor(np.log10(span / 6))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= span / 6)
    x, y = low + 0.03 * span
    ax.plot([x, x + length], [y, y], color=INK, linewidth=1.6, solid_capstyle="butt")
    ax.annotate(
        f"{length:g} km",
        (x + length / 2, y),
        (0, 3),
        textcoords="offset points",
        ha="center",
        size=8,
    )
    labels = Labels(ax)
    if len(supplies):
        ax.scatter(
            *supplies.T,
            42,
            "w",
            "^",
            edgecolors=INK,
            linewidths=0.9,
            zorder=6,
            label="Supply point",
        )
    if name_supplies and len(supplies) <= MOST_NAMES:
        labels.add(supplies, drawable(region.supplies), size=7.5, color="#444444", style="italic")
    return points, labels


def _legend(ax: Any, columns: int = 3) -> None:
    ax.legend(
        loc="lower right", ncols=columns, frameon=False, fontsize=8, borderaxespad=0, borderpad=0,
        handletextpad=0.2, columnspacing=0.9,
    )  # fmt: skip


def _colours(centers: Floats) -> list[str]:
    """From west to east; once the colours run out, each takes the one used farthest away."""
    colours = np.full(len(centers), -1)
    for s in np.argsort(centers[:, 0], kind="stable"):
        km = np.hypot(*(centers - centers[s]).T)
        colours[s] = np.argmax([km[colours == c].min(initial=np.inf) for c in range(len(AREAS))])
    return [AREAS[c] for c in colours]


def plot_map(plan: Solution, ax: Any = None, title: str | None = None, small: bool = False) -> Page:
    """A `small` map, for one panel of several, leaves out the legend and the supply points' names."""
    region = plan.freight.region
    figure, ax = on(ax, SIZE, region.caveat)
    if title is None:
        title = f"{len(plan.sites)} center{'s' * (len(plan.sites) > 1)}, {plan.assign} rule"
    points, labels = _base(ax, region, title, name_supplies=not small)
    cells, centers = land(region)[1], points[plan.sites]
    for j, colour in zip(plan.sites, _colours(centers), strict=True):
        territory = shapely.union_all(cells[plan.assignment == j])
        _fill(ax, territory, facecolor=colour, edgecolor="w", linewidth=1, alpha=0.8, zorder=1)
    ax.scatter(*points.T, 2 if small else 3.5, "#444444", linewidths=0, zorder=4, label="Zone")
    used = np.isin(plan.sites, plan.assignment)
    ax.scatter(*centers[used].T, 48, INK, edgecolors="w", linewidths=1, zorder=7, label="Center")
    if not used.all():
        ax.scatter(*centers[~used].T, 30, "w", edgecolors=INK, zorder=7, label="Empty center")
    named = plan.sites[np.argsort(-plan.problem.handled(plan.assignment)[plan.sites])[:MOST_NAMES]]
    size = 7.5 if small or len(named) > 9 else 9
    labels.add(points[named], drawable(region.zones.iloc[named]), size=size, weight="bold")
    labels.texts = labels.texts[-len(named) :] + labels.texts[: -len(named)]  # centers choose first
    if not small:
        _legend(ax, 4)
    return figure


def plot_maps(plans: Mapping[str, Solution], columns: int = 2) -> Page:
    """A small map for each title."""
    rows, caveat = -(-len(plans) // columns), next(iter(plans.values())).freight.region.caveat
    figure, _ = page(rows, columns, (4.3 * columns, 3.85 * rows + 0.2), caveat)
    for ax, (title, plan) in zip(figure.axes, plans.items(), strict=False):
        plot_map(plan, ax, title, small=True)
    for ax in figure.axes[len(plans) :]:
        ax.set_axis_off()
    _legend(figure.axes[len(plans) - 1], 4)
    return figure


def plot_step(plan: Solution, step: Step, ax: Any, title: str, phase: int = 2) -> Page:
    """One round of RMLN: its territories, then from phase 1 the candidates, and at 2 the moves."""
    figure, region = plot_map(plan, ax, title, small=True), plan.freight.region
    points, accent = plane(region, region.zones), "#8B0000"
    if phase >= 1:
        near = points[np.concatenate(step.candidates)]
        ax.scatter(*near.T, 13, "w", edgecolors=accent, linewidths=0.8, zorder=5, label="Candidate")
    for old, new in zip(step.sites, step.moves, strict=True):
        if phase >= 2 and old != new:
            arrow = {"arrowstyle": "-|>", "color": accent, "lw": 1.6, "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", points[new], points[old], arrowprops=arrow, zorder=10)
    _legend(ax, 2)
    return figure


def plot_zones(
    region: Region, amounts: Floats, unit: str, ax: Any = None, title: str | None = None,
    colour: str = COLOURS["cost"], named: int = 0,
) -> Page:  # fmt: skip
    """A circle on each zone, its area in proportion to the amount. The `named` largest get names."""
    whole_page = ax is None
    figure, ax = on(ax, SIZE, region.caveat)
    points, labels = _base(ax, region, title, name_supplies=whole_page)
    _fill(ax, shapely.union_all(land(region)[0]), facecolor="#F1F1EE", edgecolor="none", zorder=1)
    scale = 170 / (amounts.max() or 1)
    style = {"color": colour, "alpha": 0.6, "edgecolors": "w", "linewidths": 0.4, "zorder": 4}
    ax.scatter(*points.T, 1.2, "#444444", linewidths=0, zorder=4)
    ax.scatter(*points.T, amounts * scale, **style)
    key = 10 ** np.floor(np.log10(amounts.max() or 1))
    ax.scatter([], [], key * scale, label=f"{key:,.10g} {unit}", **style)
    top = np.argsort(-amounts, kind="stable")[:named]
    labels.add(points[top], drawable(region.zones.iloc[top]), size=7.5, weight="bold")
    _legend(ax)
    return figure
