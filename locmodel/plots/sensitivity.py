"""The chart of a table from `Scenario.sensitivity`."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from .canvas import AREAS, COLOURS, Page, page

KEPT = "(% change)\nBars: centers kept in place"
AXES = {"cost": f"Cost {KEPT}", "co2": f"CO₂ {KEPT}", "centers": "Best number of\ncenters"}
BAR_OFFSETS = {"down": -0.2, "up": 0.2}
BAR_COLOURS = {"down": AREAS[0], "up": AREAS[1]}


def plot_sensitivity(table: pd.DataFrame, caveat: str = "") -> Page:
    """A chart for each effect, with the assumptions that have it, the longest bar first.

    For cost and CO2, a bar is the change with the centers kept in place, and a dot is the new plan's.
    """
    rows = _most_rows(table)
    figure, axes = page(1, 3, (10, 1.7 + 0.25 * rows), caveat)
    for ax, effect in zip(axes, AXES, strict=True):
        _draw_effect(ax, table, effect, rows)
    _key(axes[0], table, columns=4)
    return figure


def plot_each_effect(table: pd.DataFrame, inches: float) -> list[Page]:
    """The same three charts, each on a page of its own that is so many inches wide."""
    rows = _most_rows(table)
    figures = []
    for effect in AXES:
        figure, ax = page(size=(inches, 2.1 + 0.25 * rows))
        _draw_effect(ax, table, effect, rows)
        ax.set_xlabel(ax.get_xlabel(), loc="right")  # it is wider than the bars
        figure.set_label(f"Bars for each assumption: {ax.get_xlabel()}")
        figures.append(figure)
    _key(figures[0].axes[0], table, columns=1)
    return figures


def _most_rows(table: pd.DataFrame) -> int:
    """The number of assumptions in the longest of the charts, and at least four."""
    counts = [_felt(table, effect)["label"].nunique() for effect in AXES]
    return int(max(4, *counts))


def _draw_effect(ax: Any, table: pd.DataFrame, effect: str, rows: int) -> None:
    centers = (table["best_centers"] - table["centers_change"]).max()
    _bars(ax, _felt(table, effect), effect, centers)
    ax.set(xlabel=AXES[effect], ylim=(rows - 0.4, -0.6))
    if effect == "centers":
        ax.set(xlim=(0, None), xlabel=f"{AXES['centers']} ({centers:.0f} now)")
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))


def _key(ax: Any, table: pd.DataFrame, columns: int) -> None:
    """The legend, above the figure that holds these axes."""
    for direction, colour in BAR_COLOURS.items():
        ax.plot([], [], "s", ms=8, color=colour, label=f"Assumption {direction}")
    ax.plot([], [], "o", ms=4, color=COLOURS["ink"], label="With the new plan, if the centers move")
    if table["cost_change"].isna().any():
        ax.plot([], [], "x", color=COLOURS["ink"], label="No plan meets the limits")
    ax.figure.legend(loc="outside upper center", ncols=columns, frameon=False, fontsize=9)


def _felt(table: pd.DataFrame, effect: str) -> pd.DataFrame:
    """Both rows of each assumption that has this effect or leaves no plan, with their bars and dots."""
    change = table[f"{effect}_change"].astype(float)
    kept_change = table.get(f"kept_{effect}_change", change)
    rows = table.assign(dot=change, bar=kept_change)

    lengths = rows[["bar", "dot"]].astype(float).abs().round(9)
    longest = lengths.groupby(rows["label"]).transform("max")  # of each assumption's two rows
    has_effect = longest.max(axis=1) > 0
    leaves_no_plan = change.isna().groupby(rows["label"]).transform("any")
    order = longest[has_effect | leaves_no_plan].sort_values(["bar", "dot"], ascending=False)
    return rows.loc[order.index]


def _bars(ax: Any, rows: pd.DataFrame, effect: str, centers: float) -> None:
    origin, unit = (centers, 1) if effect == "centers" else (0, 100)
    places, labels = pd.factorize(rows["label"])
    bars, dots = unit * rows[["bar", "dot"]].to_numpy(float).T
    y = places + np.array([BAR_OFFSETS[way] for way in rows["direction"]])
    colours = [BAR_COLOURS[way] for way in rows["direction"]]
    ax.use_sticky_edges = False
    ax.barh(y, np.nan_to_num(bars), 0.4, left=origin, color=colours)

    moved = rows["sites_change"].to_numpy(bool)
    lost = np.isnan(dots)  # the move leaves no plan
    if effect != "centers":  # the sites are those at the scenario's own number of centers
        ax.hlines(y[moved], bars[moved], dots[moved], COLOURS["faint"], linewidth=0.7)
        ax.plot(dots[moved], y[moved], "o", ms=3.5, color=COLOURS["ink"])
    ax.plot(np.full(lost.sum(), origin), y[lost], "x", color=COLOURS["ink"])
    ax.axvline(origin, color=COLOURS["faint"], linewidth=0.8)
    ax.set_yticks(range(len(labels)), labels, size=8.5)
    if rows.empty:
        ax.set_title("No parameter changes it", size=9)
        ax.set_xticks([origin])
