"""A scenario's answer, measured from a baseline on the same data."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from ..region import Region
from ..solution import Solution
from .planner import Planner
from .scenario import Scenario, build_problem, planner_for, quiet_plan
from .wording import small

EFFORT, LONGER_EFFORT = 1, 10  # of a proof, as in `solve`
FEW_TO_PROVE = 1000**2  # with more pairs, one step of a proof would hold up the panel's next change
PROVEN = "Proven optimal."
Interrupt = Callable[[], object]  # called during a search; it raises to end it


@dataclass(frozen=True, eq=False)
class Answer:
    """All that is needed to show a plan, to report on it, and to come back to it."""

    scenario: Scenario
    region: Region
    plan: Solution
    measured_from: "Answer | None" = None  # None for a baseline
    verdict: str = ""  # on whether the plan is the best, once that has been checked
    longer: bool = False  # the plan came from the panel's longer search

    @property
    def baseline(self) -> "Answer":
        return self.measured_from or self

    @cached_property
    def kept(self) -> Solution | None:
        """The same scenario on the baseline's sites, or None if they cannot serve it."""
        planner = planner_for(self.scenario, self.region, self.plan.problem)
        return planner.on_sites(self.baseline.plan.sites, self.plan)


class Answers:
    """The panel's answers. Each region has a baseline of its own, so like is compared with like."""

    def __init__(self, default: Scenario) -> None:
        self.settled: Answer | None = None  # the answer on the screen, once it is final
        self._default, self._problem = default, lru_cache(1)(build_problem)
        self._baselines: dict[Region, Answer] = {}

    def planner(self, scenario: Scenario, region: Region, interrupt: Interrupt) -> Planner:
        """The problem is kept when only the number of centers, the rule or the sites have changed."""
        data = replace(scenario, name="", centers=1, assign="nearest", fixed=(), forbidden=())
        planner = planner_for(scenario, region, self._problem(data, region))
        return replace(planner, watch=lambda _: interrupt())

    def to(self, scenario: Scenario, region: Region) -> Answer:
        """The search is repeatable, so if the screen has not settled, this is what it will show."""
        if (last := self.settled) and (last.scenario, last.region) == (scenario, region):
            return last
        return self.measure(scenario, region, quiet_plan(scenario, region))

    def measure(self, scenario: Scenario, region: Region, plan: Solution) -> Answer:
        if region not in self._baselines:
            try:
                first, its_plan = self._default, quiet_plan(self._default, region)
            except ValueError:  # the region's own limits rule it out, so the first plan serves
                first, its_plan = replace(scenario, name="Baseline"), quiet_plan(scenario, region)
            self._baselines.setdefault(region, Answer(first, region, its_plan))
        return Answer(scenario, region, plan, self._baselines[region])

    def checked(self, answer: Answer, interrupt: Interrupt = lambda: None) -> Answer:
        """The answer, with its verdict. One that is `longer` takes the best plan that was found."""
        if answer.verdict:
            return answer
        best, effort = answer.plan, LONGER_EFFORT if answer.longer else EFFORT
        if answer.longer or best.problem.serve.size <= FEW_TO_PROVE:
            best = self.planner(answer.scenario, answer.region, interrupt).prove(best, effort)
        plan = best if answer.longer else answer.plan
        return replace(answer, plan=plan, verdict=verdict(plan, best))


def verdict(plan: Solution, best: Solution) -> str:
    """What the attempt at a proof, which ended on the plan `best`, says of this plan."""
    if best.value < plan.value * (1 - 1e-9):
        return f"Not optimal: a longer search saves {small(1 - best.value / plan.value)}."
    if best.proven:
        return PROVEN
    if best.gap is None:
        return "Not proven: this plan comes from a short search."
    most = math.ceil(1e4 * best.gap) / 100
    return f"Not proven: a better plan could save at most {most:.2f}%."
