"""Two RMLN searches side by side, a step at a time."""

from functools import partial

import ipywidgets as w
import numpy as np

from ..checks import counted
from ..plots.basemap import footnote
from ..plots.canvas import Page, page
from ..plots.maps import plot_maps, plot_step
from ..problem import Problem
from ..solution import evaluate
from ..solvers.rmln import Step, replay
from .display import message
from .inputs import button
from .live_map import LiveMap

PHASES = ("territories", "candidates", "moves")  # the frames of one round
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


def _territories(problem: Problem, steps: list[Step]) -> str:
    now, total = steps[-1], _total(problem, steps[-1].value)
    if len(steps) == 1:
        return f"Each zone goes to the nearest of the random centers. The total is {total}."
    before = steps[-2]
    followed = before.moves[np.searchsorted(before.sites, before.assignment)]
    changed = counted(int((followed != now.assignment).sum()), "zone")
    return (
        f"Each zone goes to its nearest center again, and {changed} changed territory. "
        f"Since the last round the total has fallen by {1 - now.value / before.value:.2%}, to {total}."
    )


def _candidates(step: Step) -> str:
    marked = counted(sum(map(len, step.candidates)), "site")
    return f"Each center tries only the nearest sites of its own territory: {marked} in all."


def _moves(problem: Problem, step: Step) -> str:
    pairs = zip(step.sites, step.moves, strict=True)
    moves = [f"{problem.name(old)} to {problem.name(new)}" for old, new in pairs if old != new]
    return (
        "Each center goes to the candidate that serves its territory for least. "
        f"That moves {len(moves)} of the {len(step.sites)}: {'; '.join(moves)}."
    )


def _end(problem: Problem, step: Step) -> str:
    why = "No center has a better candidate"
    if (step.moves != step.sites).any():
        tried = _total(problem, evaluate(problem, step.moves).value)
        why = f"With their new territories the best moves would cost {tried}, which is no gain"
    names = ", ".join(map(problem.name, step.sites))
    return f"{why}. So the search ends at {names}, with {_total(problem, step.value)}."


def caption(problem: Problem, steps: list[Step], frame: int) -> str:
    """What the search does in this frame, and what that changed."""
    turn, phase = divmod(frame, len(PHASES))
    if phase == 0:
        text = _territories(problem, steps[: turn + 1])
    elif phase == 1:
        text = _candidates(steps[turn])
    else:
        text = (_end if turn == len(steps) - 1 else _moves)(problem, steps[turn])
    return f"Round {turn + 1}, {PHASES[phase]}. {text}"


def plot_frame(problem: Problem, steps: list[Step], frame: int) -> Page:
    """One frame of a search, as a figure."""
    turn, phase = divmod(frame, len(PHASES))
    figure, ax = page(
        size=(7, 5.6), caveat=footnote(evaluate(problem, steps[0].sites).freight.region)
    )
    plot_step(problem, steps[: turn + 1], phase, ax, f"Round {turn + 1}: {PHASES[phase]}")
    figure.set_label(f"Map. {caption(problem, steps, frame)}")
    return figure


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
        self.caption = w.HTML(layout={"min_height": "80px"}).add_class("locmodel-caption")
        another = button(
            "Another start", lambda: setattr(self.start, "value", self.start.value + 1)
        )
        layout = {"flex": "1 1 320px", "max_width": "520px", "padding": "0 16px 0 0"}
        super().__init__([w.HBox([self.start, another]), self.map, self.caption], layout=layout)

    @property
    def last_frame(self) -> int:
        return len(PHASES) * len(self.steps) - 1

    def show(self, frame: int) -> None:
        """The last round's moves gain nothing, so its third frame is the result instead."""
        frame = min(frame, self.last_frame)
        turn, phase = divmod(frame, len(PHASES))
        step = self.steps[turn]
        plan = evaluate(self._problem, step.sites)
        if phase == 0 or frame == self.last_frame:
            self.map.show(plan)
        else:
            moves = zip(step.sites, step.moves, strict=True) if phase == 2 else ()
            self.map.show(plan, (), moves, candidate=np.concatenate(step.candidates))
        self.caption.value = message(caption(self._problem, self.steps, frame), "inherit")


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
