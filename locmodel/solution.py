"""A plan: which centers open, whom they serve, and what is known about its quality."""

from dataclasses import dataclass, field
from html import escape
from typing import NamedTuple

import numpy as np
import pandas as pd

from .checks import Floats, Ints, counted, frozen
from .freight import Freight
from .problem import Problem, Sites


class Improvement(NamedTuple):
    """An RMLN start, counted from 1, that beat all those before it."""

    start: int
    value: float
    sites: tuple[int, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    problem: Problem
    sites: Ints  # the open sites' positions, ascending
    assignment: Ints  # a site position for each zone
    assign: str  # the rule: "nearest" or "cheapest"
    bound: float | None = None  # no plan under this rule has a lower value
    proven: bool = False  # the bound meets the value
    timed_out: bool = False  # the clock stopped the search, so another run may differ
    history: tuple[Improvement, ...] = ()  # from rmln; the last is the winning start
    value: float = field(init=False)

    def __post_init__(self) -> None:
        """A result does not change once it is returned."""
        for name in ("sites", "assignment"):
            object.__setattr__(self, name, frozen(np.array(getattr(self, name), np.int64)))
        object.__setattr__(self, "value", self.problem.value(self.assignment))

    @property
    def gap(self) -> float | None:
        """The largest fraction of the value that a better plan could save."""
        if self.bound is None:
            return None
        return 1 - self.bound / self.value if self.value else 0.0

    @property
    def freight(self) -> Freight:
        if self.problem.freight is None:
            raise ValueError("this needs a problem made from a Region, as by cost_problem(region)")
        return self.problem.freight

    @property
    def names(self) -> list[str]:
        return [self.problem.name(j) for j in self.sites]

    @property
    def shares(self) -> Floats:
        """Each open center's fraction of the volume."""
        return self.problem.handled(self.assignment)[self.sites] / (self.problem.volume.sum() or 1)

    def score(self) -> dict[str, float]:
        """transport_yen, delivery_yen, operating_yen, total_yen and co2_t, each for a day."""
        return self.freight.score(self.assignment)

    def centers(self) -> pd.DataFrame:
        """A row for each open center."""
        return pd.DataFrame(
            {
                "center": self.names,
                "zones": [int((self.assignment == j).sum()) for j in self.sites],
                "volume": self.problem.handled(self.assignment)[self.sites],
                "share": self.shares,
            }
        )

    def zones(self) -> pd.DataFrame:
        """A row for each zone: its place, its demand, and the center that serves it."""
        zones, at = self.freight.region.zones, self.assignment
        columns = [c for c in ("id", "name", "lat", "lon", "x_km", "y_km") if c in zones]
        return zones[columns].assign(
            demand_t=self.problem.volume,
            center_id=zones["id"].to_numpy()[at],
            center_name=zones["name"].to_numpy()[at],
            distance_km=self.freight.distance_km[np.arange(len(at)), at],
        )

    def _summary(self) -> list[str]:
        count = counted(len(self.sites), "center")
        value = f"{self.value:,.{0 if self.value >= 1e5 else 3}f} {self.problem.unit}".strip()
        quality = "no bound"
        if self.gap is not None:
            quality = "proven optimal" if self.proven else f"within {self.gap:.3%} of optimal"
        if self.history:
            quality = f"found by RMLN start {self.history[-1].start:,}"
        if self.timed_out:
            quality += "; stopped by the time limit"
        lines = [f"{count}, {self.assign} rule: {value} ({quality})"]
        if self.problem.freight:
            lines.append(
                "Cost {total_yen:,.0f} yen/day (transport {transport_yen:,.0f}, delivery "
                "{delivery_yen:,.0f}, operating {operating_yen:,.0f}); CO2 {co2_t:,.2f} t/day".format(
                    **self.score()
                )
            )
            lines += filter(None, [self.freight.region.caveat])
        return lines

    def _shown(self) -> pd.DataFrame:
        table = self.centers()
        return table.assign(
            volume=table["volume"].map("{:,.1f}".format), share=table["share"].map("{:.1%}".format)
        ).rename(columns={"volume": "t/day"} if self.problem.freight else {})

    def __repr__(self) -> str:
        head, *rest = self._summary()
        return "\n".join([head, self._shown().to_string(index=False), *rest])

    def _repr_html_(self) -> str:
        head, *rest = map(escape, self._summary())
        table = self._shown().to_html(index=False, border=0)
        return as_text(f"<b>{head}</b>{table}{'<br>'.join(rest)}")


def as_text(html: str) -> str:
    """Keep Jupyter from typesetting a place name that holds dollar signs."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html.replace("$", "<span>$</span>")}</div>'


def evaluate(problem: Problem, sites: Sites) -> Solution:
    """The plan that opens these sites and sends each zone to the nearest."""
    chosen = problem.positions(sites)
    problem.choices(len(chosen), chosen, ())
    return Solution(problem, chosen, problem.nearest(chosen), "nearest")
