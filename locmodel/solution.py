"""A plan: which centers open, whom they serve, and what is known about its quality."""

from dataclasses import dataclass, field
from html import escape
from typing import NamedTuple

import numpy as np
import pandas as pd

from .checks import Floats, FrozenArrays, Ints, as_positions, counted, frozen, whole
from .freight import Freight
from .problem import Problem, Sites, require_problem
from .region import Region, straight_km

TOKEN_FRACTION = 0.2  # a token center handles less than this fraction of an equal share
_COSTS = (
    "Cost {total_yen:,.0f} {currency}/day (transport {transport_yen:,.0f}, delivery {delivery_yen:,.0f}, "
    "operating {operating_yen:,.0f}); CO2 {co2_t:,.2f} t/day"
)
_DISTANCES = (
    "To a center: mean {mean_distance:,.2f}, weighted by demand; at most {max_distance:,.2f} {unit}"
)


class Improvement(NamedTuple):
    """An RMLN start, counted from 1, that beat all those before it."""

    start: int
    value: float
    sites: tuple[int, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Solution(FrozenArrays):
    """A plan, as `solve`, `rmln` and `evaluate` return it. It cannot be changed.

    `score()` gives its costs and CO2. `centers()` and `zones()` give it as DataFrames.

    Attributes
    ----------
    problem : Problem
        The problem that it answers.
    sites, names
        The open sites' positions, in ascending order, and their names.
    assignment : array
        For each zone, the position of the site that serves it.
    assign : {"nearest", "cheapest"}
        The rule for assigning zones. Under "nearest", as in the paper, each goes to its nearest
        open center: an open center serves its own zone, and other ties go to the lowest position.
        Under "cheapest", each goes wherever the total is least, which may leave a center empty.
    value : float
        The objective, in the problem's unit.
    bound, gap : float or None
        No plan under this rule has a value below `bound`, so a better plan could save at most the
        fraction `gap`. Only `solve` gives them.
    proven : bool
        Whether the bound meets the value, to one part in 10⁹.
    timed_out : bool
        Whether the clock stopped the search, so that another run may differ.
    history : tuple
        From `rmln`: (start, value, sites) for each start that beat all those before it.

    Examples
    --------
    >>> import locmodel as lm
    >>> plan = lm.solve(lm.Problem([[0, 4, 9], [4, 0, 5], [9, 5, 0]]), centers=1)
    >>> plan.assignment, plan.value, plan.proven
    (array([1, 1, 1]), 9.0, True)
    """

    problem: Problem
    sites: Ints
    assignment: Ints
    assign: str
    bound: float | None = None
    proven: bool = False
    timed_out: bool = False
    history: tuple[Improvement, ...] = ()
    value: float = field(init=False)
    _POSITIONS = ("sites",)

    def __post_init__(self) -> None:
        """A result does not change once it is returned."""
        sites, at = np.array(self.sites, np.int64), np.array(self.assignment, np.int64)
        if freight := self.problem.freight:
            freight.require_routes(at, sites)
            _assign_rows_without_demand(freight.region, at, sites)
        object.__setattr__(self, "sites", as_positions(sites))
        object.__setattr__(self, "assignment", frozen(at))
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

    @property
    def tokens(self) -> Ints:
        """The open sites that only make up the number of centers: see `token_note`."""
        if not self.problem.operating.any():
            return self.sites[:0]
        return self.sites[self.shares < TOKEN_FRACTION / len(self.sites)]

    @property
    def token_minimum(self) -> float:
        """A least size, in the unit of the volume, that rules out token centers."""
        least = TOKEN_FRACTION * self.problem.volume.sum() / len(self.sites)
        second_digit = 10 ** np.floor(np.log10(least or 1) - 1)
        rounded_up = np.ceil(least / second_digit) * second_digit
        return float(f"{rounded_up:.2g}")

    def token_note(self) -> str:
        """A sentence or two on why the plan has token centers, or "" if it has none."""
        if not len(self.tokens):
            return ""
        names = ", ".join(map(self.problem.name, self.tokens))
        which = f" ({names})" if len(self.tokens) <= 3 else ""
        return (
            f"Token centers: {len(self.tokens)} of the {len(self.sites)}{which}, each with under "
            f"{100 * TOKEN_FRACTION / len(self.sites):.3g}% of the freight. Large centers cost less "
            "for each tonne, so the cheapest plan leaves little freight to the last centers."
        )

    def score(self) -> dict[str, float]:
        """transport_yen, delivery_yen, operating_yen, total_yen and co2_t, each for a day.

        For `distance_problem`, mean_distance (weighted by demand) and max_distance instead.
        """
        return self.freight.score(self.assignment)

    def centers(self) -> pd.DataFrame:
        """A row for each open center."""
        freight = self.problem.freight
        at = self.assignment[freight.region.served] if freight else self.assignment
        return pd.DataFrame(
            {
                "center": self.names,
                "zones": [int((at == j).sum()) for j in self.sites],
                "volume": self.problem.handled(self.assignment)[self.sites],
                "share": self.shares,
            }
        )

    def zones(self, sites: bool = False) -> pd.DataFrame:
        """A row for each zone: its place, its demand, and the center that serves it.

        With `sites`, also a row for each open center that is not a zone.
        """
        freight, at = self.freight, self.assignment
        region, rows = freight.region, np.arange(len(at))
        distance = freight.distance_km[rows, at]
        demand_column, distance_column = "demand_t", "distance_km"
        if not freight.priced:
            distance = freight.in_own_unit(distance)
            demand_column = "demand"
            distance_column = f"distance_{region.distance_unit}".removesuffix("_other")

        table = region.zones.filter(["id", "name", "lat", "lon", "x_km", "y_km"]).copy()
        table[demand_column] = self.problem.volume
        table["center_id"] = np.array(region.given_ids, object)[at]
        table["center_name"] = region.zones["name"].to_numpy()[at]
        table[distance_column] = distance

        listed = region.served
        if sites:
            listed = listed | np.isin(rows, self.sites)
        return table[listed]

    def _quality(self) -> str:
        """How the plan was found, or how far from optimal it can be."""
        if self.history:
            quality = f"found by RMLN start {self.history[-1].start:,}"
        elif self.gap is None:
            quality = "no bound"
        elif self.proven:
            quality = "proven optimal"
        else:
            quality = f"within {self.gap:.3%} of optimal"
        if self.timed_out:
            quality += "; stopped by the time limit"
        return quality

    def _summary(self) -> list[str]:
        """The line above the table of centers, and then those below it."""
        count = counted(len(self.sites), "center")
        decimals = 0 if self.value >= 1e5 else 3
        value = f"{self.value:,.{decimals}f} {self.problem.unit}".strip()
        head = f"{count}, {self.assign} rule: {value} ({self._quality()})"
        if self.problem.freight is None:
            return [head]

        region = self.freight.region
        unit = "" if region.distance_unit == "other" else region.distance_unit
        template = _COSTS if self.freight.priced else _DISTANCES
        totals = template.format(unit=unit, currency=region.currency, **self.score())
        return [line for line in (head, totals, self.token_note(), region.label) if line]

    def _shown(self) -> pd.DataFrame:
        """The table of centers, as text."""
        table = self.centers()
        table["volume"] = table["volume"].map("{:,.1f}".format)
        table["share"] = table["share"].map("{:.1%}".format)
        if self.problem.freight is None:
            return table
        return table.rename(columns={"volume": "t/day" if self.freight.priced else "demand"})

    def __repr__(self) -> str:
        head, *rest = self._summary()
        return "\n".join([head, self._shown().to_string(index=False), *rest])

    def _repr_html_(self) -> str:
        head, *rest = map(escape, self._summary())
        table = self._shown().to_html(index=False, border=0)
        return as_text(f"<b>{head}</b>{table}{'<br>'.join(rest)}")


def _assign_rows_without_demand(region: Region, at: Ints, sites: Ints) -> None:
    """Assign the rows that are only sites. They cost nothing anywhere, but maps look right with the closest."""
    if not region.sites_only:
        return
    only_site = ~region.served
    if region.located:
        points = region.points(region.zones)
        km = straight_km(points[only_site], points[sites], region.spherical)
        at[only_site] = sites[km.argmin(axis=1)]
    open_sites = sites[only_site[sites]]
    at[open_sites] = open_sites


def as_text(html: str) -> str:
    """Keep Jupyter from typesetting a place name that holds dollar signs."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html.replace("$", "<span>$</span>")}</div>'


def evaluate(problem: Problem, sites: Sites) -> Solution:
    """The plan that opens these sites, and sends each zone to the nearest of them.

    Parameters
    ----------
    problem : Problem
        It must have distances.
    sites : list of int or str
        Positions or, on a region, ids or names. A number is always a position.

    Returns
    -------
    Solution
        With no bound. A plan that breaks a limit on size or needs a missing route is refused.

    Examples
    --------
    >>> import locmodel as lm
    >>> plan = lm.evaluate(lm.cost_problem(lm.load_tokyo("all")), ["Koto", "Hachioji"])
    >>> plan.names, plan.assign
    (['Koto', 'Hachioji'], 'nearest')
    """
    require_problem(problem)
    chosen = problem.positions(sites)
    whole("the number of centers", len(chosen))
    problem.require_allowed(chosen)
    plan = Solution(problem, chosen, problem.nearest(chosen), "nearest")
    if breach := problem.breach(plan.assignment):
        raise ValueError(f"these sites break a limit on size under the nearest rule: {breach}")
    return plan
