"""Charts of cost and CO2 against the number of centers, each from a table that `sweep` returns."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from ..checks import counted
from .canvas import COLOURS, Page, on, page
from .fonts import as_written

CO2_AXIS = "Truck CO₂ (t/day)"
MODEL_NAMES = {"cost": "CMP (least cost)", "co2": "CO₂MP (least CO₂)"}
MARKERS = {"cost": "o", "co2": "s"}
# The style of a point that shows a published value: an open diamond.
PAPER = {"marker": "D", "ms": 7, "mfc": "none", "mec": COLOURS["accent"], "mew": 1.4, "ls": ""}


def yen_axis(values: Any, currency: str = "yen") -> tuple[float, str]:
    """A divisor that keeps the ticks of a cost axis short, and the label that goes with it."""
    if np.max(values) >= 1e7:
        return 1e6, f"Cost (million {currency}/day)"
    return 1, f"Cost ({currency}/day)"


def by_centers(ax: Any, label: str, centers: Any) -> None:
    """Add the labels, ticks, grid and legend of a chart whose x is the number of centers."""
    ax.set_xlabel("Number of centers")
    as_written(ax.set_ylabel(label))  # it may name the user's currency or unit
    most_ticks = 21 if ax.get_position().width > 0.6 else 11
    ticks = MaxNLocator(most_ticks, integer=True, steps=[1, 2, 5], min_n_ticks=1)
    ax.xaxis.set_major_locator(ticks)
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


def _model_style(objective: str) -> dict[str, Any]:
    return {"color": COLOURS[objective], "marker": MARKERS[objective], "ms": 4}


def plot_curves(
    tables: Mapping[str, pd.DataFrame], column: str, ax: Any = None, caveat: str = "",
    paper: Mapping[int, float] | None = None, paper_label: str = "", currency: str = "yen",
) -> Page:  # fmt: skip
    """A curve of `column`, "total_yen" or "co2_t", for each model ("cost" or "co2") in `tables`.

    `paper` gives published values to mark, by number of centers. `caveat` is the figure's footer.
    """
    figure, ax = on(ax, caveat=caveat)
    everything = pd.concat(tables.values())
    unit, label = (1, CO2_AXIS) if column == "co2_t" else yen_axis(everything[column], currency)
    for model, table in tables.items():
        values = table[column] / unit
        ax.plot(table["centers"], values, label=MODEL_NAMES[model], **_model_style(model))
    if paper:
        ax.plot(list(paper), np.array(list(paper.values())) / unit, label=paper_label, **PAPER)
    by_centers(ax, label, everything["centers"])
    return figure


def plot_costs(
    table: pd.DataFrame, ax: Any = None, caveat: str = "", objective: str = "cost",
    currency: str = "yen",
) -> Page:  # fmt: skip
    """The total cost and its parts. Transport is left out where there is no inbound leg."""
    figure, ax = on(ax, caveat=caveat)
    unit, label = yen_axis(table["total_yen"], currency)
    centers, line_styles = table["centers"], {"operating": "P-", "delivery": "v--"}
    ax.plot(centers, table["total_yen"] / unit, label="Total", **_model_style(objective))
    if table["transport_yen"].any():
        line_styles["transport"] = "^--"
        both_legs = (table["transport_yen"] + table["delivery_yen"]) / unit
        ax.plot(
            centers, both_legs, "x-", ms=4, lw=1, c=COLOURS["ink"], label="Transport + delivery"
        )
    for part, style in line_styles.items():
        values = table[f"{part}_yen"] / unit
        ax.plot(centers, values, style, ms=3.5, lw=1, color=COLOURS[part], label=part.title())
    by_centers(ax, label, centers)
    ax.set_ylim(bottom=0)
    return figure


def plot_sweep(
    table: pd.DataFrame, objective: str = "cost", caveat: str = "", unit: str = "",
    currency: str = "yen",
) -> Page:  # fmt: skip
    """The total cost, the CO2 and the parts of the cost; or, for the objective "distance", the value in its own `unit`."""
    centers = table["centers"]
    if objective == "distance":
        figure, ax = page(caveat=caveat)
        ax.plot(centers, table["value"], "o-", ms=4, color=COLOURS["ink"])
        by_centers(ax, f"Demand × distance ({unit})" if unit else "Demand × distance", centers)
        return figure
    figure, (total, co2, parts) = page(1, 3, (11, 4.1), caveat)
    for ax, column in (total, "total_yen"), (co2, "co2_t"):
        plot_curves({objective: table}, column, ax, currency=currency)
    plot_costs(table, parts, objective=objective, currency=currency)
    key(parts, 2)
    cheapest = counted(centers.iloc[table["total_yen"].argmin()], "center")
    total.set_title(f"Cost is least with {cheapest}")
    co2.set_title("CO₂ of the same plans")
    parts.set_title("The parts of the cost")
    return figure


def plot_frontier(
    table: pd.DataFrame, ax: Any = None, caveat: str = "", currency: str = "yen"
) -> Page:
    """CO2 against cost for the plans of `frontier_table`, with both ends and the knee marked."""
    figure, ax = on(ax, caveat=caveat)
    unit, label = yen_axis(table["total_yen"], currency)
    points = np.column_stack([table["total_yen"] / unit, table["co2_t"]])
    ax.plot(*points.T, "o-", ms=3.5, color=COLOURS["ink"], lw=1)
    marked = {0: ("cost", "Least cost"), len(table) - 1: ("co2", "Least CO₂")}
    marked.setdefault(int(table["compromise"].argmax()), ("faint", "Knee of the curve"))
    for row, (colour, text) in marked.items():
        named = f"{text} ({counted(table['centers'].iloc[row], 'center')})"
        ax.plot(*points[row], "o", ms=9, mec="k", color=COLOURS[colour], label=named)
    key(ax, 2)
    as_written(ax.set_xlabel(label))
    ax.set_ylabel(CO2_AXIS)
    return figure
