"""A scenario's answer, measured from a baseline on the same data."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from ..checks import counted
from ..freight import Freight
from ..region import Region
from ..solution import Solution
from .planner import Planner
from .scenario import Scenario, build_problem, differences, planner_for, quiet_plan
from .wording import label, small

EFFORT, LONGER_EFFORT = 1, 10  # of a proof, as in `solve`
FEW_TO_PROVE = 1000**2  # with more pairs, one step of a proof would hold up the panel's next change
PROVEN = "Proven optimal."
Interrupt = Callable[[], object]  # called during a search; it raises to end it


def never() -> None:
    """The `Interrupt` of a search that runs to its end."""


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

    @property
    def freight(self) -> Freight:
        """The scenario's parameters on the region as given, without its areas' own land prices."""
        return replace(self.plan.freight, region=self.region)

    @cached_property
    def kept(self) -> Solution | None:
        """The same scenario on the baseline's sites, or None if they may not or cannot serve it."""
        if self.forbidden_baseline_sites:
            return None
        return self._planner.on_sites(self.baseline.plan.sites, self.plan)

    @property
    def forbidden_baseline_sites(self) -> list[str]:
        """The names of the baseline's sites at which this scenario allows no center."""
        forbidden = self._planner.forbidden
        return [self.region.names[site] for site in self.baseline.plan.sites if site in forbidden]

    @cached_property
    def _planner(self) -> Planner:
        return planner_for(self.scenario, self.region, self.plan.problem)

    def named(self, name: str) -> "Answer":
        return replace(self, scenario=replace(self.scenario, name=name))

    def repeats(self, other: "Answer") -> bool:
        """Whether the two have the same baseline, settings and total, whatever their names."""
        if self.baseline is not other.baseline or self.plan.value != other.plan.value:
            return False
        return not differences(self.scenario, other.scenario)


class Baseline:
    """The scenario from which changes are measured, and the region on which it was chosen.

    It is planned afresh on each region, so that like is compared with like. Those answers bear
    its `title`.
    """

    def __init__(self, scenario: Scenario, region: Region, title: str) -> None:
        self.region, self.title = region, title
        self._asked = scenario
        self._answers: dict[Region, Answer | None] = {}

    @property
    def scenario(self) -> Scenario:
        """The scenario asked for until it has been planned, and then the one that has a plan."""
        answer = self._answers.get(self.region)
        if answer is None:
            return self._asked
        return replace(answer.scenario, name=self._asked.name)

    def on(self, region: Region, interrupt: Interrupt = never) -> Answer | None:
        """Its answer, with the nearest number of centers that has a plan. None if no number has."""
        if region not in self._answers:
            self._answers.setdefault(region, self._plan(region, interrupt))
        return self._answers[region]

    def _plan(self, region: Region, interrupt: Interrupt) -> Answer | None:
        try:
            planner = planner_for(self._asked, region, build_problem(self._asked, region))
            plan = interruptible(planner, interrupt).nearest_plan(self._asked.centers)
        except ValueError:
            return None
        return Answer(replace(self._asked, name=self.title, centers=len(plan.sites)), region, plan)

    def adopt(self, answer: Answer) -> Answer:
        """Take this as its answer on the answer's region."""
        adopted = replace(answer.named(self.title), measured_from=None)
        self._answers[answer.region] = adopted
        return adopted


class Answers:
    """The panel's answers, each measured from the `baseline` of its time."""

    def __init__(self, baseline: Baseline) -> None:
        self.baseline = baseline
        self.settled: Answer | None = None  # the answer on the screen, once it is final
        self._problem = lru_cache(1)(build_problem)

    def planner(self, scenario: Scenario, region: Region, interrupt: Interrupt) -> Planner:
        """The problem is kept when only the number of centers, the rule or the sites have changed."""
        data = replace(scenario, name="", centers=1, assign="nearest", fixed=(), forbidden=())
        planner = planner_for(scenario, region, self._problem(data, region))
        return interruptible(planner, interrupt)

    def to(self, scenario: Scenario, region: Region) -> Answer:
        """The search is repeatable, so if the screen has not settled, this is what it will show."""
        last = self.settled
        if last and last.scenario == scenario and last.region is region:
            return last
        return self.search(scenario, region, self.planner(scenario, region, never))

    def search(self, scenario: Scenario, region: Region, planner: Planner) -> Answer:
        """The scenario's answer. If it is the baseline's scenario, the plan is the baseline's own."""
        baseline = self.baseline.on(region)
        if baseline and not differences(scenario, baseline.scenario):
            return replace(baseline, scenario=scenario, measured_from=baseline)
        _require_sites(scenario.centers, planner)
        return self.measure(scenario, region, planner.plan(scenario.centers))

    def measure(self, scenario: Scenario, region: Region, plan: Solution) -> Answer:
        baseline = self.baseline.on(region)
        if baseline is None:  # it has no plan, so the first scenario that has one serves
            baseline = self.baseline.adopt(Answer(scenario, region, quiet_plan(scenario, region)))
        return Answer(scenario, region, plan, baseline)

    def checked(self, answer: Answer, interrupt: Interrupt = never) -> Answer:
        """The answer, with its verdict. One that is `longer` takes the best plan that was found."""
        if answer.verdict:
            return answer
        planner = self.planner(answer.scenario, answer.region, interrupt)
        if answer.longer:
            best = planner.prove(answer.plan, LONGER_EFFORT)
            return replace(answer, plan=best, verdict=verdict(best, best))

        best = answer.plan
        if best.problem.serve.size <= FEW_TO_PROVE:
            best = planner.prove(best, EFFORT)
        return replace(answer, verdict=verdict(answer.plan, best))


def interruptible(planner: Planner, interrupt: Interrupt) -> Planner:
    return replace(planner, watch=lambda _: interrupt())


def _require_sites(centers: int, planner: Planner) -> None:
    """Refuse a number of centers that the sites rule out, in the words of the panel's control."""
    fixed, free = planner.problem.choices(None, planner.fixed, planner.forbidden)
    allowed = len(fixed) + len(free)
    asked = f"{label('centers', '')} is {centers}"
    if centers < len(fixed):
        raise ValueError(f"{asked}, but {len(fixed)} sites are fixed open")
    if centers > allowed:
        raise ValueError(f"{asked}, but only {counted(allowed, 'site')} may open")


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
