"""Maps of a plan's territories, of a round of RMLN, and of an amount at each zone."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from ..checks import Floats, counted
from ..problem import Problem
from ..region import Region
from ..solution import Solution, evaluate
from ..solvers.rmln import Step
from .basemap import INK, MOST_NAMES, BaseMap, footnote, round_down
from .canvas import COLOURS, PRINT_WIDTH, Page, on, page
from .colouring import territory_colours
from .labels import drawable
from .shapes import plane

SIZE = (7, 6)
WHOLE_RING = 1000  # the area, in points², of the ring of a center that handles all the freight


def _draw_plan(base: BaseMap, plan: Solution, small: bool, demand: bool, total: float = 0) -> None:
    """Territories and centers. Maps that are given the same `total` volume share a scale of rings."""
    ax, volume = base.ax, plan.problem.volume
    is_in_tonnes = plan.freight.priced or plan.problem.unit == "tonne-km"
    unit = "t/day" if is_in_tonnes else "units"
    for site, colour in territory_colours(plan).items():
        territory = shapely.union_all(base.cells[plan.assignment == site])
        base.fill(territory, facecolor=colour, edgecolor="w", linewidth=1.2, alpha=0.8, zorder=1)
    if demand:
        scale = 1.6 * volume.max() or 1  # smaller than on a map of demand alone
        base.circles(volume, f"{unit} of demand", scale, color=COLOURS["demand"], alpha=0.5)
    elif not base.region.borders:
        zones = base.points[base.region.served]
        ax.scatter(*zones.T, 3, "#444444", linewidths=0, zorder=4, label="Zone")

    total = total or volume.sum() or 1
    area_per_unit = WHOLE_RING * (0.7 if small else 1) / total
    areas, key = area_per_unit * volume.sum() * plan.shares, round_down(total / 8)
    centers, used = base.points[plan.sites], np.isin(plan.sites, plan.assignment)
    ring = {"facecolors": "#FFFFFF99", "edgecolors": INK, "linewidths": 1.1, "zorder": 6}
    ax.scatter(*centers[used].T, areas[used], **ring)
    ax.scatter([], [], area_per_unit * key, label=f"Center, to scale: {key:,.10g} {unit}", **ring)
    ax.scatter(*centers[used].T, 9, INK, linewidths=0, zorder=8)  # the smallest ring still shows
    if not used.all():
        ax.scatter(*centers[~used].T, 20, INK, marker="x", zorder=8, label="Empty center")

    largest = np.argsort(-plan.shares, kind="stable")[:MOST_NAMES]
    names = drawable(base.region.zones.iloc[plan.sites[largest]])
    size = 7.5 if small or len(plan.sites) > 9 else 9
    radii = np.sqrt(areas[largest]) / 2
    base.labels.add(centers[largest], names, radii, size=size, weight="bold")


def plot_map(
    plan: Solution,
    ax: Any = None,
    title: str | None = None,
    small: bool = False,
    demand: bool = False,
) -> Page:
    """Map a plan: a coloured territory for each center, and a ring whose area is its volume.

    A `small` map, for one panel of several, leaves out the key and the supply points' names.
    With `demand`, each zone gets a circle whose area is its demand.
    """
    figure, ax = on(ax, SIZE, footnote(plan.freight.region))
    if title is None:
        title = f"{counted(len(plan.sites), 'center')}, {plan.assign} rule"
    base = BaseMap(ax, plan.freight.region, title)
    _draw_plan(base, plan, small, demand)
    if not small:
        base.name_supplies()
        base.legend(columns=3)
    return figure


def plot_maps(plans: Mapping[str, Solution], columns: int = 2, demand: bool = False) -> Page:
    """A small map for each title, with one key, and with rings on one scale."""
    rows = math.ceil(len(plans) / columns)
    width = min(PRINT_WIDTH / 2, 11 / columns)  # of one map
    note = footnote(*(plan.freight.region for plan in plans.values()))
    figure, _ = page(rows, columns, (width * columns, 0.92 * width * rows + 0.75), note)
    total = max(plan.problem.volume.sum() for plan in plans.values())
    for ax, (title, plan) in zip(figure.axes, plans.items(), strict=False):
        base = BaseMap(ax, plan.freight.region, title)
        _draw_plan(base, plan, small=True, demand=demand, total=total)
    for ax in figure.axes[len(plans) :]:
        ax.set_axis_off()
    base.legend(columns=2)
    return figure


def plot_step(
    problem: Problem, steps: list[Step], phase: int, ax: Any, title: str, close: bool = False
) -> None:
    """Map the last of these RMLN rounds, `close` up on its candidates if asked.

    Phase 0 shows its territories, phase 1 adds the candidate sites, and phase 2 adds the moves.
    """
    step, plan, accent = steps[-1], evaluate(problem, steps[-1].sites), "#8B0000"
    region = plan.freight.region
    candidates = plane(region, region.zones)[np.concatenate(step.candidates)]
    base = BaseMap(ax, region, title, candidates if close else None)
    _draw_plan(base, plan, small=True, demand=False)
    if phase > 0:
        ax.scatter(*candidates.T, 22, "w", ec=accent, linewidths=0.9, zorder=5, label="Candidate")
        base.labels.avoid(candidates, 3)
    arrow = {"arrowstyle": "-|>", "color": accent, "lw": 1.6, "shrinkA": 0, "shrinkB": 0}
    for old, new in zip(step.sites, step.moves, strict=True):
        if phase == 2 and old != new:
            ax.annotate("", base.points[new], base.points[old], arrowprops=arrow, zorder=10)
            base.labels.avoid(np.linspace(base.points[old], base.points[new], 15), 3)
    base.legend(columns=2)


def plot_zones(
    region: Region,
    amounts: Floats,
    unit: str,
    ax: Any = None,
    title: str | None = None,
    colour: str = COLOURS["demand"],
    named: int = 0,
    largest: float = 0,
) -> Page:
    """Map an amount at each zone, as the area of a circle.

    The `named` zones with the most get their names. To put several maps on one scale, give each
    the same `largest` amount.
    """
    whole_page = ax is None
    figure, ax = on(ax, SIZE, footnote(region))
    base = BaseMap(ax, region, title)
    base.fill(shapely.union_all(base.parts), facecolor="#E4E2DA", edgecolor="none", zorder=1)
    ax.scatter(*base.points[amounts > 0].T, 5, colour, linewidths=0, zorder=5)  # even the least
    radii = base.circles(amounts, unit, largest or amounts.max() or 1, color=colour, alpha=0.6)
    order = np.argsort(-amounts, kind="stable")
    top, others = order[:named], order[named:][:MOST_NAMES]
    names = drawable(region.zones.iloc[top])
    base.labels.add(base.points[top], names, radii[top], size=7.5, weight="bold")
    base.labels.avoid(base.points[others], radii[others])  # no name may hide a large circle
    if whole_page:
        base.name_supplies()
        base.name_groups()
    base.legend(columns=3)
    return figure
