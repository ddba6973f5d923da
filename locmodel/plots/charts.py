"""Curves against the number of centers, and other charts. Each takes a table from `sweep`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from ..checks import counted
from .canvas import COLOURS, Page, on, page

CO2_AXIS = "Truck CO₂ (t/day)"
MODEL_NAMES = {"cost": "CMP (least cost)", "co2": "CO₂MP (least CO₂)"}
MARKERS = {"cost": "o", "co2": "s"}
PAPER = {"marker": "D", "ms": 7, "mfc": "none", "mec": COLOURS["accent"], "mew": 1.4, "ls": ""}


def yen_axis(values: Any) -> tuple[float, str]:
    """A divisor that keeps the ticks short, and the axis label that goes with it."""
    return (1e6, "Cost (million yen/day)") if np.max(values) >= 1e7 else (1, "Cost (yen/day)")


def by_centers(ax: Any, label: str, centers: Any) -> None:
    """Finish a chart whose x is the number of centers."""
    ax.set(xlabel="Number of centers", ylabel=label)
    ax.xaxis.set_major_locator(
        MaxNLocator(
            21 if ax.get_position().width > 0.6 else 11,
            integer=True,
            steps=[1, 2, 5],
            min_n_ticks=1,
        )
    )
    ax.set_xlim(min(centers) - 0.6, max(centers) + 0.6)
    ax.grid(axis="y", color="#E6E6E6")
    if ax.get_legend_handles_labels()[0]:
        key(ax)


def key(ax: Any, columns: int = 3) -> None:
    """A framed legend under the axes, where none of its marks can be taken for data."""
    below = offset_copy(ax.transAxes, ax.figure, y=-34, units="points")
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, ncols=columns,
        fontsize=8.5, edgecolor="#CCCCCC", fancybox=False, columnspacing=1.2,
    )  # fmt: skip


def plot_curves(
    tables: Mapping[str, pd.DataFrame], column: str, ax: Any = None, caveat: str = "",
    paper: Mapping[int, float] | None = None, paper_label: str = "",
) -> Page:  # fmt: skip
    """`total_yen` or `co2_t` for each model, and the points where the paper's ratios would fall."""
    figure, ax = on(ax, caveat=caveat)
    everything = pd.concat(tables.values())
    unit, label = (1, CO2_AXIS) if column == "co2_t" else yen_axis(everything[column])
    for model, table in tables.items():
        style = {"color": COLOURS[model], "marker": MARKERS[model], "ms": 4}
        ax.plot(table["centers"], table[column] / unit, label=MODEL_NAMES[model], **style)
    if paper:
        ax.plot(list(paper), np.array(list(paper.values())) / unit, label=paper_label, **PAPER)
    by_centers(ax, label, everything["centers"])
    return figure


def plot_costs(
    table: pd.DataFrame, ax: Any = None, caveat: str = "", objective: str = "cost"
) -> Page:
    """The total cost and its parts, as in the paper's Figure 3."""
    figure, ax = on(ax, caveat=caveat)
    unit, label = yen_axis(table["total_yen"])
    u, moving = table["centers"], table["transport_yen"] + table["delivery_yen"]
    total = {"marker": MARKERS[objective], "color": COLOURS[objective]}
    ax.plot(u, table["total_yen"] / unit, ms=4, label="Total", **total)
    ax.plot(u, moving / unit, "x-", ms=4, lw=1, color=COLOURS["ink"], label="Transport + delivery")
    for part, style in {"operating": "d-", "transport": "^--", "delivery": "v--"}.items():
        values = table[f"{part}_yen"] / unit
        ax.plot(u, values, style, ms=3.5, lw=1, color=COLOURS[part], label=part.title())
    by_centers(ax, label, table["centers"])
    ax.set_ylim(bottom=0)
    return figure


def plot_sweep(
    table: pd.DataFrame, objective: str = "cost", caveat: str = "", unit: str = ""
) -> Page:
    """Cost and CO2; or, for the objective "distance", the value in its own `unit`."""
    if objective == "distance":
        figure, ax = page(caveat=caveat)
        ax.plot(table["centers"], table["value"], "o-", ms=4, color=COLOURS["ink"])
        by_centers(ax, "", table["centers"])
        ax.set_ylabel(
            f"Demand × distance ({unit})" if unit else "Demand × distance", parse_math=False
        )
        return figure
    figure, (left, right) = page(1, 2, (10, 4.3), caveat)
    plot_costs(table, left, objective=objective)
    right.plot(
        table["centers"], table["co2_t"], marker=MARKERS[objective], ms=4, color=COLOURS[objective]
    )
    by_centers(right, CO2_AXIS, table["centers"])
    return figure


def plot_frontier(table: pd.DataFrame, ax: Any = None, caveat: str = "") -> Page:
    """The corners of `frontier_table`."""
    figure, ax = on(ax, caveat=caveat)
    unit, label = yen_axis(table["total_yen"])
    points = np.column_stack([table["total_yen"] / unit, table["co2_t"]])
    ax.plot(*points.T, "o-", ms=3.5, color=COLOURS["ink"], lw=1)
    marked = {0: ("cost", "Least cost"), len(table) - 1: ("co2", "Least CO₂")}
    marked.setdefault(int(table["compromise"].argmax()), ("faint", "Best compromise"))
    for row, (colour, text) in marked.items():
        named = f"{text} ({counted(table['centers'].iloc[row], 'center')})"
        ax.plot(*points[row], "o", ms=9, mec="k", color=COLOURS[colour], label=named)
    key(ax, 2)
    ax.set(xlabel=label, ylabel=CO2_AXIS)
    return figure
