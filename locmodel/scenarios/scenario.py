"""A what-if question as plain data: solve it, ask about it, save it. The panel only wraps this."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Floats, as_positions, number, one_of, warn, whole
from ..freight import Freight
from ..models import weighted_problem
from ..parameter_warnings import parameter_warnings
from ..parameters import Parameters
from ..problem import Problem
from ..region import Region
from ..solution import Solution
from ..solvers.exact import solve
from . import saving
from .areas import core, factor_of_each_zone, zones_in
from .planner import Planner
from .variations import sensitivity_table
from .wording import OBJECTIVES, RULES


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A what-if question that can be put to any region. The defaults are the paper's case.

    An *area* is one zone's id or name; "core", the zones nearest to the city center that hold half
    the demand; "suburbs", all the others; or "COLUMN=VALUE" for any column of the region's zones.
    A zone's own name is tried first, so "Chiba" is the city and "prefecture=Chiba" the prefecture.

    Parameters
    ----------
    name : str
        What saved files and reports call the scenario.
    centers : int
        How many centers to open.
    objective : {"cost", "co2", "carbon"}
        What to minimise. "carbon" is the cost plus `carbon_price` for each tonne of CO2.
    carbon_price : float
        In the region's currency, for each tonne of CO2.
    parameters : Parameters
        Prices, trucks and limits on size. By default, the paper's Table 1.
    core_growth, suburb_growth : float
        The change in demand, as a fraction: 0.1 is 10% more.
    assign : {"nearest", "cheapest"}
        Whether each zone goes to its nearest center, or wherever the total is least.
    fixed : sequence of str
        The ids or names of sites that must open.
    forbidden : sequence of str
        Areas in which no center may open.
    land_factors, demand_factors : mapping of str to float
        For each area, the multiple of its land price or of its demand: 1.3 is 30% more.
        Where areas overlap, their factors multiply.

    Examples
    --------
    >>> import locmodel as lm
    >>> tokyo = lm.load_tokyo("all")
    >>> scenario = lm.Scenario(forbidden=["prefecture=Chiba"], land_factors={"core": 2})
    >>> plan = scenario.solve(tokyo)
    >>> "Chiba" in tokyo.zones["prefecture"].iloc[plan.sites].tolist()
    False
    >>> lm.Scenario().best_centers(tokyo)
    3
    """

    name: str = "Scenario"
    centers: int = 4
    objective: str = "cost"
    carbon_price: float = 0.0
    parameters: Parameters = field(default_factory=Parameters)
    core_growth: float = 0.0
    suburb_growth: float = 0.0
    assign: str = "nearest"
    fixed: tuple[str, ...] = ()
    forbidden: tuple[str, ...] = ()
    land_factors: Mapping[str, float] = field(default_factory=dict, hash=False)
    demand_factors: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        one_of("objective", self.objective, OBJECTIVES)
        one_of("assign", self.assign, RULES)
        if not isinstance(self.name, str):
            raise ValueError(f"name must be text, got {self.name!r}")
        checked = {
            "centers": whole("centers", self.centers),
            "carbon_price": number("carbon_price", self.carbon_price),
            "core_growth": number("core_growth", self.core_growth, -1),
            "suburb_growth": number("suburb_growth", self.suburb_growth, -1),
            "fixed": _places("fixed", self.fixed),
            "forbidden": _places("forbidden", self.forbidden),
            "land_factors": _factors("land_factors", self.land_factors),
            "demand_factors": _factors("demand_factors", self.demand_factors),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def problem(self, region: Region) -> Problem:
        """The costs, as a solver sees them. It holds no sites or rule: `solve` adds those."""
        planner = self._planner(region)
        return planner.problem.annotated(
            scenario_fixed=planner.fixed, scenario_forbidden=planner.forbidden
        )

    def solve(self, region: Region, prove: bool = False) -> Solution:
        """The plan, from a short and repeatable swap search that gives no bound.

        With `prove`, the plan is that of `lm.solve`, with this scenario's centers, rule and sites.
        That takes a few seconds, and says either that the plan is optimal or how near it is.
        """
        planner = self._planner(region)
        if not prove:
            return planner.plan(self.centers)
        fixed, forbidden = planner.fixed, planner.forbidden
        return solve(planner.problem, self.centers, self.assign, fixed=fixed, forbidden=forbidden)

    def curve(self, region: Region, stop: Callable[[], bool] = lambda: False) -> pd.DataFrame:
        """The plan for each number of centers up to 20, or for as many as run before `stop()`."""
        return self._planner(region).curve(self.centers, stop)

    def best_centers(self, region: Region) -> int:
        """The number of centers that does best on the objective, by the short search."""
        return self._planner(region).best_centers()

    def feasible_centers(self, region: Region) -> int:
        """The number of centers nearest to this scenario's for which the search finds a plan.

        If the centers asked for are too small to hold the freight, that is the fewest that can.
        """
        return self._planner(region).feasible_centers(self.centers)

    def first_carbon_price(self, region: Region) -> float | None:
        """The price of a tonne of CO2 above which the least-cost plan gives way to a cleaner one.

        The number of centers stays as it is. None means that the search found no cleaner plan.
        """
        return self._planner(region).first_carbon_price(self.centers)

    def sensitivity(
        self, region: Region, step: float = 0.2, stop: Callable[[], bool] = lambda: False
    ) -> pd.DataFrame:
        """Move each parameter down and up by the fraction `step`, and plan again: a row for each move.

        The rows give the change in cost, in CO2 and in the best number of centers, the parameter's
        rank by each, and whether the sites change. They come in the order of `cost_rank`.
        `kept_cost_change` and `kept_co2_change` are the changes if the centers stay where they are.
        A parameter that is 0 or unset has no rows. Once `stop()` is true, the rows so far are returned.
        """
        return sensitivity_of(self, region, self._planner(region), step, stop)

    def _planner(self, region: Region) -> Planner:
        problem = build_problem(self, region)
        for doubt in doubts_about(self, region, problem):
            warn(doubt)
        return planner_for(self, region, problem)

    def to_json(self, region: Region, plan: Solution | None = None) -> str:
        """The settings, with the region's name and fingerprint and the answer that they gave."""
        return saving.dumps(asdict(self), region, plan or self.solve(region))

    @classmethod
    def from_json(cls, text: str | bytes, region: Region | None = None) -> "Scenario":
        """Given a `region`, refuse a scenario that was saved for other data or other areas."""
        try:
            saved = saving.loads(text)
            given = saved["scenario"]
            fields = given | {"parameters": Parameters(**given["parameters"])}
            scenario = cls(**fields)
            if region is not None:
                solved = partial(quiet_plan, scenario, region)
                saving.check_data(saved, asdict(scenario), region, solved)
            return scenario
        except KeyError as error:
            raise ValueError(f"cannot open this scenario: it has no {error}") from None
        except (ValueError, TypeError) as error:
            raise ValueError(f"cannot open this scenario: {error}") from None

    def save(self, path: str | PathLike[str], region: Region, overwrite: bool = False) -> None:
        """Write `to_json` to a file."""
        saving.write_new(path, self.to_json(region), overwrite)

    @classmethod
    def load(cls, path: str | PathLike[str], region: Region | None = None) -> "Scenario":
        """Read a file that `save` or the panel wrote, as `from_json` does."""
        return cls.from_json(Path(path).read_bytes(), region)

    def changes(self, base: "Scenario") -> str:
        """The settings that differ from the base's, by their names in Python."""
        texts = []
        for key, value in differences(self, base).items():
            text = " + ".join(value) if isinstance(value, tuple) else value
            texts.append(f"{key} {text}")
        return ", ".join(texts)


def _places(name: str, places: Any) -> tuple[str, ...]:
    places = (places,) if isinstance(places, str) else tuple(places)
    if not all(isinstance(place, str) for place in places):
        raise ValueError(f"{name} must hold zone ids or names as text, got {places!r}")
    return places


def _factors(name: str, factors: Any) -> dict[str, float]:
    if not isinstance(factors, Mapping):
        raise ValueError(f"{name} must map areas to factors, as {{'core': 2}}, got {factors!r}")
    return {area: number(f"{name}[{area!r}]", factors[area]) for area in _places(name, factors)}


def build_problem(scenario: Scenario, region: Region) -> Problem:
    """Every area is that of the region as given: the core does not move when the demand grows."""
    freight = Freight.of(_with_demand(scenario, region), scenario.parameters)
    if scenario.land_factors:
        freight = _with_land_factors(freight, factor_of_each_zone(region, scenario.land_factors))
    weights = {"cost": (1, 0), "co2": (0, 1), "carbon": (1, scenario.carbon_price)}
    return weighted_problem(freight, *weights[scenario.objective])


def _with_demand(scenario: Scenario, region: Region) -> Region:
    """The region with the scenario's growth, and its areas' factors of demand."""
    grows = scenario.core_growth or scenario.suburb_growth
    if not grows and not scenario.demand_factors:
        return region
    factors = factor_of_each_zone(region, scenario.demand_factors)
    if grows:
        factors *= 1 + np.where(core(region), scenario.core_growth, scenario.suburb_growth)
    changed = region.snapshot()
    tons = changed.flows["tons"] * factors[changed.flow_rows("zone")]
    return replace(changed, flows=changed.flows.assign(tons=tons))


def _with_land_factors(freight: Freight, factors: Floats) -> Freight:
    """Each zone gets a land price of its own, on which `land_price_factor` then acts as ever."""
    unscaled = replace(freight, parameters=replace(freight.parameters, land_price_factor=1))
    zones = freight.region.zones.assign(land_price=unscaled.land_price * factors)
    return replace(freight, region=replace(freight.region, zones=zones))


def planner_for(scenario: Scenario, region: Region, problem: Problem) -> Planner:
    forbidden = np.zeros(len(region.zones), bool)
    for area in scenario.forbidden:
        forbidden |= zones_in(region, area)
    fixed = problem.positions(scenario.fixed, "fixed")
    return Planner(problem, scenario.assign, fixed, as_positions(np.flatnonzero(forbidden)))


def quiet_plan(scenario: Scenario, region: Region) -> Solution:
    """`Scenario.solve` without its warnings."""
    return planner_for(scenario, region, build_problem(scenario, region)).plan(scenario.centers)


def sensitivity_of(
    scenario: Scenario, region: Region, planner: Planner, step: float, stop: Callable[[], bool]
) -> pd.DataFrame:
    def problem_with(setting: str, value: float) -> Problem:
        return build_problem(with_settings(scenario, {setting: value}), region)

    return sensitivity_table(settings(scenario), planner, problem_with, step, stop)


def doubts_about(scenario: Scenario, region: Region, problem: Problem) -> list[str]:
    """The warnings that `cost_problem` would give, and one for a carbon price that is not used."""
    assert problem.freight is not None
    as_given = replace(problem.freight, region=region)  # without the areas' own land prices
    found = parameter_warnings(as_given)
    if scenario.carbon_price and scenario.objective != "carbon":
        found.append(
            f"carbon_price has no effect on objective {scenario.objective!r}: use 'carbon'"
        )
    return found


def settings(scenario: Scenario) -> dict[str, Any]:
    """Its own fields and its parameters, side by side."""
    own = dict(vars(scenario))
    parameters = own.pop("parameters")
    return own | vars(parameters)


def with_settings(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """A copy with these settings, which may be its own fields or its parameters."""
    own = {name: value for name, value in values.items() if name in vars(scenario)}
    parameters = {name: value for name, value in values.items() if name not in own}
    return replace(scenario, **own, parameters=replace(scenario.parameters, **parameters))


def differences(scenario: Scenario, base: Scenario) -> dict[str, Any]:
    """The settings, other than the name, that differ from the base's."""
    now, was = settings(scenario), settings(base)
    return {key: value for key, value in now.items() if key != "name" and value != was[key]}
