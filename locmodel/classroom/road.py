"""Towns along one road: a location problem small enough to work by hand."""

from collections.abc import Callable, Sequence
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd

from ..checks import amounts, frozen
from ..plots.canvas import AREAS, COLOURS, Page, page


class Road:
    """The towns are A, B, C, ... at positions 0, 1, 2, ..."""

    def __init__(self, km: Sequence[float], tons: Sequence[float]) -> None:
        self.at = amounts("km", km)
        self.tons = amounts("tons", tons, self.at.shape)
        self.km = frozen(np.abs(self.at[:, None] - self.at))
        self.cost = frozen(self.tons[:, None] * self.km)
        self.names = list(ascii_uppercase[: len(self.at)])

    def name(self, sites: Sequence[int]) -> str:
        """Such as "A, C and F"."""
        *others, last = (self.names[j] for j in sorted(sites))
        return f"{', '.join(others)} and {last}" if others else last

    def table(self, cost: Any) -> Any:
        """A matrix of zones by sites, with the towns' names."""
        rows, columns = pd.Index(self.names, name="zone"), pd.Index(self.names, name="site")
        return pd.DataFrame(cost, rows, columns).map("{:g}".format)

    def show(self, total: Callable[..., float] | None = None, **plans: Sequence[int]) -> Page:
        """A strip for each named plan, with its `total(sites)`: by default, its tonne-km."""
        rows = max(1, len(plans))
        figure, _ = page(rows, 1, (7, 1.25 * rows + 0.4))
        if plans:
            for ax, (title, sites) in zip(figure.axes, plans.items(), strict=True):
                self._strip(ax, title, sorted(sites), total)
            descriptions = [ax.get_title("left") for ax in figure.axes]
        else:
            self._towns(figure.axes[0], [AREAS[0]] * len(self.at), [])
            towns = zip(self.names, self.at, self.tons, strict=True)
            descriptions = [f"{name} at {km:g} km needs {tons:g} t" for name, km, tons in towns]

        for ax in figure.axes[:-1]:
            ax.set_xticks([])
        figure.axes[-1].set(xticks=self.at, xlabel="km along the road")
        figure.set_label(f"Towns along a road. {'. '.join(descriptions)}.")
        return figure

    def _strip(
        self, ax: Any, title: str, sites: list[int], total: Callable[..., float] | None
    ) -> None:
        """One plan: its territories, its deliveries and its total."""
        nearest = self.km[:, sites].argmin(axis=1)  # for each town, a place in `sites`
        self._towns(ax, [AREAS[place % len(AREAS)] for place in nearest], sites)
        self._deliveries(ax, np.array(sites)[nearest])
        value = total(sites) if total else self.cost[:, sites].min(axis=1).sum()
        label = f"{title.replace('_', ' ').capitalize()}: {self.name(sites)}"
        ax.set_title(f"{label}, total {round(value, 1):g}", loc="left", size=10)

    def _towns(self, ax: Any, colours: list[str], sites: list[int]) -> None:
        """A disc for each town, its area in proportion to its tons, with a ring if it is open."""
        rings = [2.4 if j in sites else 0 for j in range(len(self.at))]
        areas = 650 * self.tons / self.tons.max()
        ax.plot(self.at, 0 * self.at, color=COLOURS["faint"], zorder=1)
        ax.scatter(self.at, 0 * self.at, areas, colours, ec=COLOURS["ink"], lw=rings, zorder=3)
        for name, at, tons in zip(self.names, self.at, self.tons, strict=True):
            ax.text(at, 0, name, ha="center", va="center_baseline", weight="bold")
            ax.text(at, -0.62, f"{tons:g} t", ha="center", va="top", size=9)
        ax.set(ylim=(-1.1, 1.1), yticks=[])
        ax.spines[["left", "bottom"]].set_visible(False)

    def _deliveries(self, ax: Any, served: Any) -> None:
        """An arc from each town to the center that serves it."""
        turn = np.linspace(0, np.pi, 40)
        for town, center in zip(self.at, self.at[served], strict=True):
            x = (town + center) / 2 + (town - center) / 2 * np.cos(turn)
            height = min(1.0, 0.55 + abs(town - center) / np.ptp(self.at))
            ax.plot(x, height * np.sin(turn) * (town != center), color=COLOURS["ink"], lw=0.8)
