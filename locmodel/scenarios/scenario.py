"""A what-if question as plain data: solve it, compare it, save it. The panel only wraps this."""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Bools, number, one_of, warn, whole
from ..files.disk import to_json, write_file
from ..freight import Freight
from ..models import weighted_problem
from ..parameters import Parameters
from ..problem import Problem
from ..region import Region
from ..solution import Solution
from ..solvers.exact import RULES, Search
from ..solvers.sizes import tabulate

FORMAT_VERSION = 1
OBJECTIVES = ("cost", "co2", "carbon")
PARTS = {
    "transport_yen": "Transport",
    "delivery_yen": "Delivery",
    "operating_yen": "Operating",
    "total_yen": "Total cost",
    "co2_t": "CO2",
}
Watch = Callable[[Search], None]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The defaults are the paper's case: four centers, least cost, Table 1."""

    name: str = "Scenario"
    centers: int = 4
    objective: str = "cost"  # or "co2", or "carbon": cost plus carbon_price for each tonne
    carbon_price: float = 0.0  # yen/t CO2
    parameters: Parameters = field(default_factory=Parameters)
    core_growth: float = 0.0  # 0.1 is 10% more demand; see `core`
    suburb_growth: float = 0.0
    assign: str = "nearest"
    fixed: tuple[str, ...] = ()  # zone ids or names
    forbidden: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "centers", whole("centers", self.centers))
        one_of("objective", self.objective, OBJECTIVES)
        one_of("assign", self.assign, RULES)
        for name, least in {"carbon_price": 0, "core_growth": -1, "suburb_growth": -1}.items():
            object.__setattr__(self, name, number(name, getattr(self, name), least))
        for name in ("fixed", "forbidden"):
            places = getattr(self, name)
            places = (places,) if isinstance(places, str) else tuple(places)
            if not all(isinstance(place, str) for place in places):
                raise ValueError(f"{name} must hold zone ids or names as text, got {places!r}")
            object.__setattr__(self, name, places)
        if not isinstance(self.name, str):
            raise ValueError(f"name must be text, got {self.name!r}")

    def problem(self, region: Region) -> Problem:
        if self.core_growth or self.suburb_growth:
            region = region.snapshot()
            growth = 1 + np.where(core(region), self.core_growth, self.suburb_growth)
            tons = region.flows["tons"] * growth[region.flow_rows("zone")]
            region = replace(region, flows=region.flows.assign(tons=tons))
        if self.carbon_price and self.objective != "carbon":
            warn(f"carbon_price has no effect on objective {self.objective!r}: use 'carbon'")
        weights = {"cost": (1, 0), "co2": (0, 1), "carbon": (1, self.carbon_price)}
        return weighted_problem(Freight.of(region, self.parameters), *weights[self.objective])

    def solve(self, region: Region) -> Solution:
        """The plan, by swap search: repeatable and quick, with no proof. `lm.solve` gives that."""
        return quick_plan(self, self.problem(region), self.centers)

    def curve(self, region: Region, stop: Callable[[], bool] = lambda: False) -> pd.DataFrame:
        """The plan for each number of centers up to 20, or for as many as run before `stop()`."""
        return quick_curve(self, self.problem(region), stop)

    def sensitivity(
        self, region: Region, step: float = 0.2, stop: Callable[[], bool] = lambda: False
    ) -> pd.DataFrame:
        """Move each parameter down and up by `step` of itself, and plan again: a row for each move.

        The rows give the change in cost, in CO2 and in the best number of centers, the parameter's
        rank by each, and whether the sites change. They come in the order of `cost_rank`.
        """
        from .sensitivity import sensitivity

        return sensitivity(self, region, step, stop)

    def to_json(self, region: Region, plan: Solution | None = None) -> str:
        """The settings, with the region's fingerprint and the answer that they gave."""
        return saved_form(self, plan or self.solve(region), fingerprint(region))

    @classmethod
    def from_json(cls, text: str | bytes, region: Region | None = None) -> "Scenario":
        """Given a `region`, refuse a scenario that was saved for another."""
        try:
            saved = json.loads(text)
            if saved["format_version"] != FORMAT_VERSION:
                raise ValueError(f"it has format {saved['format_version']!r}: upgrade locmodel")
            if region is not None and saved["region"] != fingerprint(region):
                raise ValueError("it was saved for another region, or for other data")
            given = saved["scenario"]
            return cls(**given | {"parameters": Parameters(**given["parameters"])})
        except KeyError as error:
            raise ValueError(f"cannot open this scenario: it has no {error}") from None
        except (ValueError, TypeError) as error:
            raise ValueError(f"cannot open this scenario: {error}") from None

    def save(self, path: str | PathLike[str], region: Region, overwrite: bool = False) -> None:
        if Path(path).exists() and not overwrite:
            raise FileExistsError(f"{path} exists: choose another name, or pass overwrite=True")
        write_file(Path(path), self.to_json(region))

    @classmethod
    def load(cls, path: str | PathLike[str], region: Region | None = None) -> "Scenario":
        return cls.from_json(Path(path).read_bytes(), region)

    def changes(self, base: "Scenario") -> str:
        """The settings that differ from the base's, in words."""
        return ", ".join(
            f"{key} {' + '.join(value) if isinstance(value, tuple) else value}"
            for key, value in differences(self, base).items()
        )


class Watched(Search):
    """A scenario's search. It calls `watch` in place of each look at the clock, and that may raise."""

    def __init__(
        self, scenario: Scenario, problem: Problem, centers: int | None, watch: Watch | None
    ) -> None:
        places = scenario.fixed, scenario.forbidden
        super().__init__(problem, centers, scenario.assign, 1, *places)
        self._watch = watch

    @property
    def late(self) -> bool:
        if self._watch:
            self._watch(self)
        return False


def quick_plan(
    scenario: Scenario, problem: Problem, centers: int | None, watch: Watch | None = None
) -> Solution:
    """A fixed amount of work, small enough for a slider: it falls as the region grows."""
    search = Watched(scenario, problem, centers, watch)
    search.explore(descents=int(np.clip(1e7 / problem.serve.size, 2, 100)))
    return search.solution()


def quick_curve(
    scenario: Scenario,
    problem: Problem,
    stop: Callable[[], bool] = lambda: False,
    watch: Watch | None = None,
) -> pd.DataFrame:
    """A number of centers for which no plan is found, as under limits on size, has no row."""
    must, free = problem.choices(scenario.centers, scenario.fixed, scenario.forbidden)
    most, plans = min(max(20, scenario.centers), len(must) + len(free)), []
    for centers in range(max(1, len(must)), most + 1):
        if stop():
            break
        with suppress(ValueError):
            plans.append(quick_plan(scenario, problem, centers, watch))
    return tabulate(plans)


def settings(scenario: Scenario) -> dict[str, Any]:
    """Its own fields and its parameters, side by side."""
    own = dict(vars(scenario))
    return own | vars(own.pop("parameters"))


def differences(scenario: Scenario, base: Scenario) -> dict[str, Any]:
    was = settings(base) | {"name": scenario.name}
    return {key: value for key, value in settings(scenario).items() if value != was[key]}


def saved_form(scenario: Scenario, plan: Solution, region_fingerprint: str) -> str:
    answer = {"sites": plan.freight.region.zones["id"].iloc[plan.sites].tolist(), **plan.score()}
    head = {"format": "locmodel scenario", "format_version": FORMAT_VERSION}
    body = {"region": region_fingerprint, "scenario": asdict(scenario), "answer": answer}
    return to_json(head | body)


def fingerprint(region: Region) -> str:
    return weighted_problem(Freight.of(region), 1, 0).fingerprint


def core(region: Region) -> Bools:
    """The zones nearest to the city center that together have half the demand."""
    order, demand = np.argsort(region.km_from_center(), kind="stable"), region.demand
    inside = np.empty(len(order), bool)
    inside[order] = demand[order].cumsum() - demand[order] < demand.sum() / 2
    return inside


def _change(value: float, base: float) -> str:
    return f"{value / base - 1:+.1%}" if base else "n/a"


def totals(plan: Solution, baseline: Solution) -> pd.DataFrame:
    """The cost parts and CO2, and their change from the baseline, ready to show."""
    now, was = plan.score(), baseline.score()
    rows = [
        (
            label,
            f"{now[k]:,.2f} t" if k == "co2_t" else f"{now[k]:,.0f} yen",
            _change(now[k], was[k]),
        )
        for k, label in PARTS.items()
    ]
    return pd.DataFrame(rows, columns=["", "Each day", "From baseline"])


def compare(plans: Mapping[str, Solution]) -> pd.DataFrame:
    """A row for each named plan, against the first."""
    base, rows = next(iter(plans.values())).score(), []
    for name, plan in plans.items():
        score = plan.score()
        rows.append(
            {
                "Scenario": name,
                "Cost (yen/day)": f"{score['total_yen']:,.0f}",
                "Cost change": _change(score["total_yen"], base["total_yen"]),
                "CO2 (t/day)": f"{score['co2_t']:,.2f}",
                "CO2 change": _change(score["co2_t"], base["co2_t"]),
                "Centers": ", ".join(plan.names),
            }
        )
    return pd.DataFrame(rows)
