"""The chart of a table from `Scenario.sensitivity`."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from .canvas import AREAS, COLOURS, Page, page

KEPT = "(% change)\nBars: centers kept in place"
AXES = {"cost": f"Cost {KEPT}", "co2": f"CO₂ {KEPT}", "centers": "Best number of\ncenters"}
MOVES = {"down": (-0.2, AREAS[0], "Assumption down"), "up": (0.2, AREAS[1], "Assumption up")}


def plot_sensitivity(table: pd.DataFrame, caveat: str = "") -> Page:
    """A chart for each effect, with the assumptions that have it, the longest bar first.

    For cost and CO2, a bar is the change with the centers kept in place, and a dot is the new plan's.
    """
    felt = {effect: _felt(table, effect) for effect in AXES}
    most = max(4, *(rows["label"].nunique() for rows in felt.values()))
    figure, axes = page(1, 3, (10, 1.7 + 0.25 * most), caveat)
    centers = (table["best_centers"] - table["centers_change"]).max()
    for ax, (effect, rows) in zip(axes, felt.items(), strict=True):
        _bars(ax, rows, effect, centers)
        ax.set(xlabel=AXES[effect], ylim=(most - 0.4, -0.6))
    axes[2].set(xlim=(0, None), xlabel=f"{AXES['centers']} ({centers:.0f} now)")
    axes[2].xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    for _, colour, label in MOVES.values():
        axes[0].plot([], [], "s", ms=8, color=colour, label=label)
    axes[0].plot(
        [], [], "o", ms=4, color=COLOURS["ink"], label="With the new plan, if the centers move"
    )
    if table["cost_change"].isna().any():
        axes[0].plot([], [], "x", color=COLOURS["ink"], label="No plan meets the limits")
    figure.legend(loc="outside upper center", ncols=4, frameon=False, fontsize=9)
    return figure


def _felt(table: pd.DataFrame, effect: str) -> pd.DataFrame:
    """Both rows of each assumption that has this effect or leaves no plan, with their bars and dots."""
    change = table[f"{effect}_change"].astype(float)
    rows = table.assign(dot=change, bar=table.get(f"kept_{effect}_change", change))
    sizes = (
        rows[["bar", "dot"]].astype(float).abs().round(9).groupby(rows["label"]).transform("max")
    )
    felt = (sizes.max(axis=1) > 0) | change.isna().groupby(rows["label"]).transform("any")
    return rows.loc[sizes[felt].sort_values(["bar", "dot"], ascending=False).index]


def _bars(ax: Any, rows: pd.DataFrame, effect: str, centers: float) -> None:
    origin, unit = (centers, 1) if effect == "centers" else (0, 100)
    places, labels = pd.factorize(rows["label"])
    bars, dots = unit * rows[["bar", "dot"]].to_numpy(float).T
    y = places + np.array([MOVES[way][0] for way in rows["direction"]])
    colours = [MOVES[way][1] for way in rows["direction"]]
    ax.use_sticky_edges = False
    ax.barh(y, np.nan_to_num(bars), 0.4, left=origin, color=colours)
    moved, lost = rows["sites_change"].to_numpy(bool), np.isnan(dots)
    if effect != "centers":  # the sites are those at the scenario's own number of centers
        ax.hlines(y[moved], bars[moved], dots[moved], COLOURS["faint"], linewidth=0.7)
        ax.plot(dots[moved], y[moved], "o", ms=3.5, color=COLOURS["ink"])
    ax.plot(np.full(lost.sum(), origin), y[lost], "x", color=COLOURS["ink"])
    ax.axvline(origin, color=COLOURS["faint"], linewidth=0.8)
    ax.set_yticks(range(len(labels)), labels, size=8.5)
    if rows.empty:
        ax.set_title("No parameter changes it", size=9)
        ax.set_xticks([origin])
