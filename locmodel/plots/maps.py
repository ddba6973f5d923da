"""Maps of a region and of a plan, in true proportion."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ..checks import Floats, counted
from ..problem import Problem
from ..region import Region
from ..solution import Solution, evaluate
from ..solvers.rmln import Step
from .canvas import AREAS, COLOURS, Page, on, page
from .labels import Labels, drawable
from .shapes import border_marks, land, plane

SIZE = (7, 5.9)
INK = COLOURS["ink"]
MOST_NAMES = 25  # more than this cannot be read
Coloured = tuple[Solution, list[str]]  # a plan, and the colour of each of its centers


def _fill(ax: Any, shape: Any, **style: Any) -> None:
    polygons = shapely.get_parts(shapely.get_parts(shapely.orient_polygons(shape)))
    rings = [
        Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(polygons)
    ]
    if rings:
        ax.add_artist(PathPatch(Path.make_compound_path(*rings), **style)).set_in_layout(False)


def footnote(region: Region) -> str:
    """The region's caveat, and the credit for its borders."""
    dotted = "Dotted borders are approximate. " * bool(border_marks(region)["approximate"].any())
    return f"{region.caveat}\n{dotted}{(region.borders or {}).get('credit', '')}".strip()


def _borders(ax: Any, region: Region) -> None:
    """Each border once. One between two approximate zones is dotted."""
    cells, rough = land(region)[1], border_marks(region)["approximate"].to_numpy()
    rims = shapely.boundary(cells[shapely.area(cells) > 0])
    guessed = shapely.union_all(shapely.boundary(cells[rough]))
    guessed -= shapely.union_all(cells[rough]).buffer(0).boundary if rough.any() else guessed
    styles = (
        {"colors": "#FFFFFF", "linewidths": 0.35},
        {"colors": "#444444", "linewidths": 0.45, "linestyles": ":"},
    )
    for lines, style in zip((shapely.union_all(rims) - guessed, guessed), styles, strict=True):
        paths = map(shapely.get_coordinates, shapely.get_parts(shapely.line_merge(lines)))
        ax.add_collection(LineCollection(list(paths), zorder=2, **style), autolim=False)


def _base(
    ax: Any, region: Region, title: str | None, focus: Floats | None = None
) -> tuple[Floats, Labels]:
    """Outlines, supply points and a scale bar. Returns the zones' points, and their labels."""
    (parts, _), points = land(region), plane(region, region.zones)
    supplies = plane(region, region.supplies)
    for part in parts if region.outline or region.borders else ():
        _fill(ax, part, facecolor="none", edgecolor="#555555", linewidth=0.5, zorder=3)
    if region.borders:
        _borders(ax, region)
    everything = np.vstack([shapely.get_coordinates(parts), points, supplies])
    low, high = everything.min(axis=0), everything.max(axis=0)
    if focus is not None:  # close in on these points, and keep the frame's shape
        zoom = min(1, 1.35 * (np.ptp(focus, axis=0) / (high - low)).max() or 1)
        middle, half = (focus.min(axis=0) + focus.max(axis=0)) / 2, zoom * (high - low) / 2
        low, high = middle - half, middle + half
    span = (high - low).max()
    low, high = low - [0.03 * span, 0.07 * span], high + 0.04 * span
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    if title:
        ax.set_title(title, size=10.5, y=1, parse_math=False)  # with y given, no ticks are made
    decade = 10 ** np.floor(np.log10(span / 6))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= span / 6)
    x, y = low + 0.03 * span
    ax.plot([x, x + length], [y, y], color=INK, linewidth=1.6, solid_capstyle="butt")
    ax.text(x + length / 2, y + 0.012 * span, f"{length:g} km", ha="center", size=8)
    if len(supplies):
        ax.scatter(*supplies.T, 32, "w", marker="^", ec=INK, lw=0.8, zorder=6, label="Supply point")
    return points, Labels(ax, markers=supplies, dots=points)


def _name_supplies(labels: Labels, region: Region) -> None:
    if len(region.supplies) <= MOST_NAMES:
        style = {"size": 7.5, "color": "#444444", "style": "italic"}
        labels.add(plane(region, region.supplies), drawable(region.supplies), **style)


def _name_groups(labels: Labels, region: Region, points: Floats) -> None:
    """Each group's name, among its zones that lie farthest from the middle, where there is room."""
    far = np.hypot(*(points - np.median(points, axis=0)).T)
    cells = land(region)[1]
    for name, zones in border_marks(region).groupby("group"):
        outer = zones.index[far[zones.index] >= np.percentile(far[zones.index], 70)]
        spot = shapely.maximum_inscribed_circle(shapely.union_all(cells[outer]), 0.5).coords[0]
        text = drawable(pd.DataFrame({"id": [""], "name": [str(name).upper()]}))
        labels.add(np.array([spot]), text, size=9, color="#555555", weight="bold")


def _legend(ax: Any, columns: int = 3) -> None:
    ax.legend(
        loc="lower right", ncols=columns, fontsize=8, borderaxespad=0, borderpad=0.4,
        handletextpad=0.2, columnspacing=0.9, edgecolor="#CCCCCC", framealpha=1, fancybox=False,
    )  # fmt: skip


def _colours(plan: Solution, points: Floats, earlier: Sequence[Coloured] = ()) -> list[str]:
    """Each colour has its home on the map, so that a district keeps it from figure to figure.

    Beside `earlier` maps, a center keeps the colour that it had there, or else its zones keep
    theirs. Those centers, then the largest, share out the colours. Any others take the one used
    farthest away.
    """
    from scipy.optimize import linear_sum_assignment

    weights, centers = plan.problem.volume + 1e-12, points[plan.sites]
    middle = np.average(points, axis=0, weights=weights)
    turns = np.linspace(np.pi, -np.pi, len(AREAS), endpoint=False)
    ring = np.median(np.hypot(*(points - middle).T)) * np.column_stack(
        [np.cos(turns), np.sin(turns)]
    )
    seen = np.isin(plan.sites, [j for other, _ in earlier for j in other.sites])
    homes, order = middle + ring, np.lexsort((-plan.shares, ~seen))
    away = ((centers[:, None] - homes) ** 2).sum(axis=2) * (plan.shares[:, None] + 1e-6)
    away /= away.sum() or 1  # less than one zone counts for, below
    for other, names in earlier:
        if len(other.assignment) == len(points):
            had = np.array([AREAS.index(name) for name in names])
            pairs = (
                plan.sites.searchsorted(plan.assignment),
                other.sites.searchsorted(other.assignment),
            )
            np.subtract.at(away, (pairs[0], had[pairs[1]]), 1)
            here, there = np.nonzero(plan.sites[:, None] == other.sites)
            away[here, had[there]] -= 2 * len(points)
    first, colours = order[: len(AREAS)], np.full(len(centers), -1)
    colours[first] = linear_sum_assignment(away[first])[1]
    for s in order[len(AREAS) :]:
        km = np.hypot(*(centers - centers[s]).T)
        colours[s] = np.argmax([km[colours == c].min() for c in range(len(AREAS))])
    return [AREAS[c] for c in colours]


def _circles(
    ax: Any, points: Floats, amounts: Floats, unit: str, most: float, **style: Any
) -> None:
    """A circle on each zone, its area in proportion to the amount; `most` would fill 170 points²."""
    style |= {"edgecolors": "w", "linewidths": 0.4, "zorder": 4}
    ax.scatter(*points.T, 170 * amounts / most, **style)
    key = 10 ** np.floor(np.log10(amounts.max() or 1))
    ax.scatter([], [], 170 * key / most, label=f"{key:,.10g} {unit}", **style)


def _territories(
    ax: Any, plan: Solution, points: Floats, colours: list[str], demand: bool = False
) -> None:
    region = plan.freight.region
    cells, centers, volume = land(region)[1], points[plan.sites], plan.problem.volume
    for j, colour in zip(plan.sites, colours, strict=True):
        territory = shapely.union_all(cells[plan.assignment == j])
        _fill(ax, territory, facecolor=colour, edgecolor="w", linewidth=1.2, alpha=0.8, zorder=1)
    if demand:
        _circles(
            ax, points, volume, "t/day", 1.6 * volume.max() or 1, color=COLOURS["demand"], alpha=0.5
        )
    elif not region.borders:
        ax.scatter(*points[region.served].T, 3, "#444444", linewidths=0, zorder=4, label="Zone")
    supplies, frame = plane(region, region.supplies), np.ptp(ax.get_xlim())
    under = (np.linalg.norm(supplies[:, None] - centers, axis=2) < 0.015 * frame).any(axis=1)
    if under.any():  # drawn larger, to show round the center's dot
        ax.scatter(*supplies[under].T, 190, "w", marker=(3, 0, 0), ec=INK, lw=0.8, zorder=6)
    used = np.isin(plan.sites, plan.assignment)
    ax.scatter(*centers[used].T, 44, INK, edgecolors="w", linewidths=1, zorder=7, label="Center")
    if not used.all():
        ax.scatter(*centers[~used].T, 30, "w", edgecolors=INK, zorder=7, label="Empty center")


def _name_centers(labels: Labels, plan: Solution, points: Floats, size: float) -> None:
    named = plan.sites[np.argsort(-plan.shares, kind="stable")[:MOST_NAMES]]
    names = drawable(plan.freight.region.zones.iloc[named])
    labels.add(points[named], names, size=size, weight="bold")


def plot_map(
    plan: Solution,
    ax: Any = None,
    title: str | None = None,
    small: bool = False,
    demand: bool = False,
) -> Page:
    """A `small` map, for one panel of several, leaves out the legend and the supply points' names."""
    figure, ax = on(ax, SIZE, footnote(plan.freight.region))
    if title is None:
        title = f"{counted(len(plan.sites), 'center')}, {plan.assign} rule"
    _draw(ax, plan, title, small, demand)
    return figure


def _draw(
    ax: Any, plan: Solution, title: str, small: bool, demand: bool, earlier: Sequence[Coloured] = ()
) -> Coloured:
    region = plan.freight.region
    points, labels = _base(ax, region, title)
    colours = _colours(plan, points, earlier)
    _territories(ax, plan, points, colours, demand)
    _name_centers(labels, plan, points, 7.5 if small or len(plan.sites) > 9 else 9)
    if not small:
        _name_supplies(labels, region)
        _legend(ax, 4)
    return plan, colours


def plot_maps(plans: Mapping[str, Solution], columns: int = 2, demand: bool = False) -> Page:
    """A small map for each title."""
    rows, width = -(-len(plans) // columns), min(4.3, 11 / columns)
    notes = max((footnote(plan.freight.region) for plan in plans.values()), key=len)
    figure, _ = page(rows, columns, (width * columns, 0.92 * width * rows + 0.35), notes)
    drawn: list[Coloured] = []
    for ax, (title, plan) in zip(figure.axes, plans.items(), strict=False):
        drawn.append(_draw(ax, plan, title, True, demand, drawn))
    for ax in figure.axes[len(plans) :]:
        ax.set_axis_off()
    _legend(figure.axes[len(plans) - 1], 4)
    return figure


def plot_step(
    problem: Problem, steps: list[Step], phase: int, ax: Any, title: str, close: bool = False
) -> None:
    """The last of these RMLN rounds: its territories; from phase 1 its candidates; at 2 its moves."""
    step, plan, accent = steps[-1], evaluate(problem, steps[-1].sites), "#8B0000"
    region = plan.freight.region
    near = plane(region, region.zones)[np.concatenate(step.candidates)]
    points, labels = _base(ax, region, title, near if close else None)
    colours = _colours(evaluate(problem, steps[0].sites), points)
    for earlier in steps[:-1]:  # a center keeps its colour as it moves
        colours = [colours[s] for s in np.argsort(earlier.moves)]
    _territories(ax, plan, points, colours)
    if phase == 0:
        _name_centers(labels, plan, points, 7.5)
    else:
        ax.scatter(*near.T, 22, "w", edgecolors=accent, linewidths=0.9, zorder=5, label="Candidate")
    for old, new in zip(step.sites, step.moves, strict=True):
        if phase == 2 and old != new:
            arrow = {"arrowstyle": "-|>", "color": accent, "lw": 1.6, "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", points[new], points[old], arrowprops=arrow, zorder=10)
    _legend(ax, 2)


def plot_zones(
    region: Region, amounts: Floats, unit: str, ax: Any = None, title: str | None = None,
    colour: str = COLOURS["demand"], named: int = 0, largest: float = 0,
) -> Page:  # fmt: skip
    """A circle on each zone, its area in proportion to the amount. The `named` largest get names."""
    whole_page = ax is None
    figure, ax = on(ax, SIZE, footnote(region))
    points, labels = _base(ax, region, title)
    _fill(ax, shapely.union_all(land(region)[0]), facecolor="#E4E2DA", edgecolor="none", zorder=1)
    ax.scatter(*points[amounts > 0].T, 5, colour, linewidths=0, zorder=5)  # the least still shows
    # Give the `largest`, to put several maps on one scale.
    _circles(ax, points, amounts, unit, largest or amounts.max() or 1, color=colour, alpha=0.6)
    top = np.argsort(-amounts, kind="stable")[:named]
    labels.add(points[top], drawable(region.zones.iloc[top]), size=7.5, weight="bold")
    if whole_page:
        _name_supplies(labels, region)
        _name_groups(labels, region, points)
    _legend(ax)
    return figure
