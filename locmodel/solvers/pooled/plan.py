"""A plan for the pooled model: its centers, its flows, and what is known about its quality."""

from dataclasses import dataclass
from functools import cached_property
from html import escape

import numpy as np
import pandas as pd

from ...checks import Floats, Ints, counted
from ...equations import Variables
from ...freight import Freight
from ...problem import Problem
from ...solution import as_text

TOLERANCE = 1e-7  # a plan is proven if no other can be better by this fraction


@dataclass(frozen=True, eq=False, repr=False)
class PooledPlan:
    problem: Problem
    freight: Freight
    sites: Ints  # the open sites' positions, ascending
    # [s, k, n]: tonnes of commodity k between the s-th center and each supply point, then each zone.
    tons: Floats
    value: float
    bound: float  # no plan that meets (2) to (11) has a lower value
    timed_out: bool  # the clock stopped the search, so another run may differ

    @property
    def gap(self) -> float:
        """The largest fraction of the value that a better plan could save."""
        return 1 - self.bound / self.value if self.value else 0.0

    @property
    def proven(self) -> bool:
        """Whether the bound meets the value, but for rounding."""
        return self.gap <= 1.01 * TOLERANCE

    @property
    def names(self) -> list[str]:
        return list(map(self.problem.name, self.sites))

    @cached_property
    def variables(self) -> Variables:
        """The paper's x, z, y, b and u."""
        return Variables.of(self.freight, self.sites, self.tons)

    def check(self) -> dict[int, bool]:
        """Whether each of constraints (2) to (11) holds."""
        return self.variables.check()

    def score(self) -> dict[str, float]:
        """transport_yen, delivery_yen, operating_yen, total_yen and co2_t, each for a day."""
        return self.variables.score()

    @property
    def flows(self) -> pd.DataFrame:
        """A row for each flow, by ids: "transport" into a center, and "delivery" out of one."""
        region = self.freight.region
        x, z = self.variables.x[:, self.sites], self.variables.z[self.sites]
        zones, goods = np.array(region.given_ids, object), region.commodities["id"].to_numpy()
        legs = [("delivery", z, zones[self.sites], zones)]
        if len(region.supplies):
            legs.insert(0, ("transport", x, region.supplies["id"].to_numpy(), zones[self.sites]))
        tables = []
        for leg, tons, origins, destinations in legs:
            start, end, k = np.nonzero(tons)
            ids = {"from": origins[start], "to": destinations[end], "commodity": goods[k]}
            tables.append(pd.DataFrame({"leg": leg, **ids, "tons": tons[start, end, k]}))
        return pd.concat(tables, ignore_index=True)

    def centers(self) -> pd.DataFrame:
        """A row for each open center. A zone counts at each center that delivers to it."""
        delivered = self.variables.z[self.sites].sum(axis=2)
        volume = delivered.sum(axis=1)
        table = pd.DataFrame({"center": self.names, "zones": (delivered > 0).sum(axis=1)})
        return table.assign(volume=volume, share=volume / (volume.sum() or 1))

    def _parts(self) -> tuple[str, pd.DataFrame, list[str]]:
        quality = "proven optimal" if self.proven else f"within {self.gap:.3%} of optimal"
        if self.timed_out:
            quality += "; stopped by the time limit"
        value = f"{self.value:,.{0 if self.value >= 1e5 else 3}f} {self.problem.unit}"
        head = f"{counted(len(self.sites), 'center')}, freight pooled: {value} ({quality})"
        table, score, region = self.centers(), self.score(), self.freight.region
        table["t/day"] = table.pop("volume").map("{:,.1f}".format)
        table["share"] = table.pop("share").map("{:.1%}".format)
        totals = (
            f"Cost {score['total_yen']:,.0f} {region.currency}/day; CO2 {score['co2_t']:,.2f} t/day"
        )
        return head, table, [line for line in (totals, region.label) if line]

    def __repr__(self) -> str:
        head, table, foot = self._parts()
        return "\n".join([head, table.to_string(index=False), *foot])

    def _repr_html_(self) -> str:
        head, table, foot = self._parts()
        rows = table.to_html(index=False, border=0)
        return as_text(f"<b>{escape(head)}</b>{rows}{'<br>'.join(map(escape, foot))}")
