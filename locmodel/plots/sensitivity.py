"""The chart of a table from `Scenario.sensitivity`."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from .canvas import AREAS, COLOURS, Page, page

AXES = {"cost": "Cost (% change)", "co2": "CO₂ (% change)", "centers": "Best number of centers"}
MOVES = {"down": (-0.2, AREAS[0], "Parameter down"), "up": (0.2, AREAS[1], "Parameter up")}


def plot_sensitivity(table: pd.DataFrame, caveat: str = "") -> Page:
    """A chart for each effect, with the parameters that have it, the largest first."""
    felt = {effect: _felt(table, effect) for effect in AXES}
    most = max(4, *(rows["label"].nunique() for rows in felt.values()))
    figure, axes = page(1, 3, (10, 1.5 + 0.25 * most), caveat)
    centers = (table["best_centers"] - table["centers_change"]).max()
    for ax, (effect, rows) in zip(axes, felt.items(), strict=True):
        _bars(ax, rows, effect, centers)
        ax.set(xlabel=AXES[effect], ylim=(most - 0.4, -0.6))
    axes[2].set(xlim=(0, None), xlabel=f"{AXES['centers']}\n({centers:.0f} at present)")
    axes[2].xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    for _, colour, label in MOVES.values():
        axes[0].plot([], [], "s", ms=8, color=colour, label=label)
    axes[0].plot([], [], "o", ms=4, color=COLOURS["ink"], label="The sites change")
    if table["cost_change"].isna().any():
        axes[0].plot([], [], "x", color=COLOURS["ink"], label="No plan meets the limits")
    figure.legend(loc="outside upper center", ncols=4, frameon=False, fontsize=9)
    return figure


def _felt(table: pd.DataFrame, effect: str) -> pd.DataFrame:
    """Both rows of each parameter that has this effect, or that leaves no plan."""
    felt = ~(table[f"{effect}_change"].abs() < 1e-9)
    rows = table[felt.groupby(table["label"]).transform("any")]
    return rows.sort_values(f"{effect}_rank", kind="stable")


def _bars(ax: Any, rows: pd.DataFrame, effect: str, centers: float) -> None:
    origin, unit = (centers, 1) if effect == "centers" else (0, 100)
    places, labels = pd.factorize(rows["label"])
    changes = unit * rows[f"{effect}_change"].to_numpy(float)
    y = places + np.array([MOVES[way][0] for way in rows["direction"]])
    colours = [MOVES[way][1] for way in rows["direction"]]
    ax.use_sticky_edges = False
    ax.barh(y, np.nan_to_num(changes), 0.4, left=origin, color=colours)
    moved, lost = rows["sites_change"].to_numpy(bool), np.isnan(changes)
    if effect != "centers":  # the sites are those at the scenario's own number of centers
        ax.plot(changes[moved], y[moved], "o", ms=3.5, color=COLOURS["ink"])
    ax.plot(np.full(lost.sum(), origin), y[lost], "x", color=COLOURS["ink"])
    ax.axvline(origin, color=COLOURS["faint"], linewidth=0.8)
    ax.set_yticks(range(len(labels)), labels, size=8.5)
    if rows.empty:
        ax.set_title("No parameter changes it", size=9)
        ax.set_xticks([origin])
