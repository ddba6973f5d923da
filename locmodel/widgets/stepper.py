"""Two RMLN searches side by side, a step at a time."""

from functools import partial

import ipywidgets as w
import numpy as np

from ..plots.canvas import Page
from ..plots.maps import plot_maps
from ..problem import Problem
from ..solution import evaluate
from ..solvers.rmln import replay
from .display import message
from .inputs import button
from .live_map import LiveMap

PHASES = ("territories", "the candidates", "the moves")
TRIED = 30  # starts among which the opening two are chosen


def opening_starts(problem: Problem, centers: int, seed: int) -> tuple[int, int]:
    """Of the first few starts, the one that ends worst, and another that ends best."""
    ends = {n: replay(problem, centers, n, seed=seed)[-1].value for n in range(1, TRIED + 1)}
    worst = max(ends, key=ends.__getitem__)
    del ends[worst]
    return worst, min(ends, key=ends.__getitem__)


def plot_ends(problem: Problem, centers: int = 4, seed: int = 1) -> Page:
    """The plans on which the stepper's two opening starts end."""
    plans = {}
    for start in opening_starts(problem, centers, seed):
        plan = evaluate(problem, replay(problem, centers, start, seed=seed)[-1].sites)
        plans[f"Start {start} ends at {_total(problem, plan.value)}"] = plan
    return plot_maps(plans)


def _total(problem: Problem, value: float) -> str:
    return f"{value:,.{0 if value >= 1e4 else 2}f} {problem.unit}".strip()


class Search(w.VBox):
    """One start's number, map and caption."""

    def __init__(self, problem: Problem, centers: int, seed: int, start: int) -> None:
        self._problem = problem
        self.start = w.BoundedIntText(
            start, 1, 10**9, description="Start no.", layout={"width": "180px"}
        )
        self._replay = partial(replay, problem, centers, seed=seed)
        self.steps = self._replay(start)
        self.start.observe(lambda change: setattr(self, "steps", self._replay(change.new)), "value")
        self.map = LiveMap(evaluate(problem, self.steps[0].sites).freight.region)
        self.caption = w.HTML(layout={"min_height": "60px"}).add_class("locmodel-caption")
        another = button(
            "Another start", lambda: setattr(self.start, "value", self.start.value + 1)
        )
        parts = [w.HBox([self.start, another]), self.map, self.caption]
        super().__init__(parts, layout={"flex": "1 1 320px", "max_width": "520px"})

    @property
    def last_frame(self) -> int:
        return len(PHASES) * len(self.steps) - 1

    def show(self, frame: int) -> None:
        """The last round's moves gain nothing, so its third frame is the result instead."""
        turn, phase = divmod(min(frame, self.last_frame), len(PHASES))
        step, problem = self.steps[turn], self._problem
        plan, total = evaluate(problem, step.sites), _total(problem, step.value)
        text = f"Round {turn + 1}, {PHASES[phase]}: {total}."
        if frame >= self.last_frame:
            self.map.show(plan)
            text = f"Round {turn + 1}: {total}. No move lowers the total: it ends at {', '.join(plan.names)}."
        elif phase == 0:
            self.map.show(plan)
        else:
            moves = zip(step.sites, step.moves, strict=True) if phase == 2 else ()
            self.map.show(plan, (), moves, candidate=np.concatenate(step.candidates))
        self.caption.value = message(text, "inherit")


class Stepper(w.VBox):
    """It opens on a start that gets stuck and one that does well, to show why many are needed."""

    def __init__(self, problem: Problem, centers: int = 4, seed: int = 1) -> None:
        starts = opening_starts(problem, centers, seed)
        self.searches = [Search(problem, centers, seed, start) for start in starts]
        self.frame = w.IntSlider(description="Step", readout=False)
        self._play = w.Play(interval=900, show_repeat=False)
        self._verdict = w.HTML().add_class("locmodel-ends")
        w.link((self._play, "value"), (self.frame, "value"))
        self.frame.observe(lambda _: self._draw(), "value")
        for search in self.searches:
            search.start.observe(lambda _: self._restart(), "value")
        back = button("Back", lambda: setattr(self.frame, "value", self.frame.value - 1))
        on = button("Next", lambda: setattr(self.frame, "value", self.frame.value + 1))
        wrap = {"flex_flow": "row wrap"}
        bar = w.HBox([self._play, back, on, self.frame, self._verdict], layout=wrap)
        super().__init__([bar, w.HBox(self.searches, layout=wrap)])
        self._restart()

    def _restart(self) -> None:
        self.frame.value = 0
        self._play.max = self.frame.max = max(search.last_frame for search in self.searches)
        self._draw()

    def _draw(self) -> None:
        for search in self.searches:
            search.show(self.frame.value)
        self._verdict.value = self._judge() if self.frame.value == self.frame.max else ""

    def _judge(self) -> str:
        best, worst = sorted(self.searches, key=lambda search: search.steps[-1].value)
        low, high = best.steps[-1].value, worst.steps[-1].value
        if low == high:
            return "Both starts end on the same total."
        by = f"{high / low - 1:.2%} " if low else ""
        return f"Start {worst.start.value} is stuck {by}above start {best.start.value}."
