"""Two RMLN searches side by side, a step at a time."""

from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np

from ..checks import counted
from ..plots.basemap import footnote
from ..plots.canvas import Page, page
from ..plots.colouring import territory_colours
from ..plots.maps import plot_maps, plot_step
from ..problem import Problem
from ..solution import evaluate
from ..solvers.rmln import Step, replay
from .display import Output, message
from .inputs import button
from .live_map import MOST_NAMES, LiveMap
from .scripted import Keys

PHASES = ("territories", "candidates", "moves")  # the frames of one round
TRIED = 30  # starts among which the opening two are chosen
MOST_MOVES = 6  # that are named: each puts two names close together on the map
ENDLESS = 10**9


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
    decimals = 0 if value >= 1e4 else 2
    return f"{value:,.{decimals}f} {problem.unit}".strip()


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


def _moved(step: Step) -> list[tuple[int, int]]:
    """The old and the new site of each center that moves."""
    pairs = zip(step.sites.tolist(), step.moves.tolist(), strict=True)
    return [(old, new) for old, new in pairs if old != new]


def _moves(problem: Problem, step: Step) -> str:
    moved = _moved(step)
    texts = [f"{problem.name(old)} to {problem.name(new)}" for old, new in moved[:MOST_MOVES]]
    if len(moved) > MOST_MOVES:
        texts.append(f"and {len(moved) - MOST_MOVES} more")
    return (
        "Each center goes to the candidate that serves its territory for least. "
        f"That moves {len(moved)} of the {len(step.sites)}: {'; '.join(texts)}."
    )


def _end(problem: Problem, step: Step) -> str:
    why = "No center has a better candidate"
    if (step.moves != step.sites).any():
        tried = _total(problem, evaluate(problem, step.moves).value)
        why = f"With their new territories the best moves would cost {tried}, which is no gain"
    where = "these centers"
    if len(step.sites) <= MOST_NAMES:
        where = ", ".join(map(problem.name, step.sites))
    return f"{why}. So the search ends at {where}, with {_total(problem, step.value)}."


def caption(problem: Problem, steps: list[Step], frame: int) -> str:
    """What the search does in this frame, and what that changed."""
    turn, phase = divmod(frame, len(PHASES))
    if phase == 0:
        text = _territories(problem, steps[: turn + 1])
    elif phase == 1:
        text = _candidates(steps[turn])
    elif turn < len(steps) - 1:
        text = _moves(problem, steps[turn])
    else:
        text = _end(problem, steps[turn])
    return f"Round {turn + 1}, {PHASES[phase]}. {text}"


def plot_frame(problem: Problem, steps: list[Step], frame: int) -> Page:
    """One frame of a search, as a figure."""
    turn, phase = divmod(frame, len(PHASES))
    region = evaluate(problem, steps[0].sites).freight.region
    figure, ax = page(size=(7, 5.6), caveat=footnote(region))
    plot_step(problem, steps[: turn + 1], phase, ax, f"Round {turn + 1}: {PHASES[phase]}")
    figure.set_label(f"Map. {caption(problem, steps, frame)}")
    return figure


def colours_by_round(problem: Problem, steps: list[Step]) -> list[dict[int, str]]:
    """Each site's colour in each round. A center has throughout the colour that it ends with."""
    colours = [territory_colours(evaluate(problem, steps[-1].sites))]
    for step in reversed(steps[:-1]):
        later = colours[0]
        moves = zip(step.sites.tolist(), step.moves.tolist(), strict=True)
        colours.insert(0, {old: later[new] for old, new in moves})
    return colours


class Search(w.VBox):
    """One start's number, map and caption."""

    def __init__(self, problem: Problem, centers: int, seed: int, start: int) -> None:
        self._problem = problem
        self._replay = partial(replay, problem, centers, seed=seed)
        self._run(start)
        self.start = w.BoundedIntText(
            start, 1, ENDLESS, description="Start no.", layout={"width": "180px"}
        )
        self.start.observe(lambda change: self._run(change.new), "value")
        self.map = LiveMap(evaluate(problem, self.steps[0].sites).freight.region)
        self.caption = w.HTML(layout={"min_height": "80px"}).add_class("locmodel-caption")
        another = button("Another start", self._next_start)
        layout = {"flex": "1 1 320px", "max_width": "520px", "padding": "0 16px 0 0"}
        super().__init__([w.HBox([self.start, another]), self.map, self.caption], layout=layout)

    def _run(self, start: int) -> None:
        self.steps = self._replay(start)
        self._colours = colours_by_round(self._problem, self.steps)

    def _next_start(self) -> None:
        self.start.value += 1

    @property
    def last_frame(self) -> int:
        return len(PHASES) * len(self.steps) - 1

    def show(self, frame: int) -> None:
        """The last round's moves gain nothing, so its third frame is the result instead."""
        frame = min(frame, self.last_frame)
        turn, phase = divmod(frame, len(PHASES))
        step, colours = self.steps[turn], self._colours[turn]
        plan = evaluate(self._problem, step.sites)
        if phase == 0 or frame == self.last_frame:
            self.map.show(plan, colours=colours)
        else:
            moves = _moved(step) if phase == 2 else []
            named = [site for move in moves[:MOST_MOVES] for site in move]
            self.map.show(plan, named, moves, colours, candidate=np.concatenate(step.candidates))
        self.caption.value = message(caption(self._problem, self.steps, frame), "inherit")


class Stepper(Output):
    """It opens on a start that gets stuck and one that does well, to show why many are needed."""

    def __init__(self, problem: Problem, centers: int = 4, seed: int = 1) -> None:
        starts = opening_starts(problem, centers, seed)
        self.searches = [Search(problem, centers, seed, start) for start in starts]
        self.frame = w.IntSlider(description="Step", readout=False)
        self._play = w.Play(max=ENDLESS, interval=900, show_repeat=False)
        self._verdict = w.HTML().add_class("locmodel-ends")
        self._play.observe(self._tick, "value")
        self.frame.observe(lambda _: self._draw(), "value")
        for search in self.searches:
            search.start.observe(lambda _: self._restart(), "value")

        back = button("Back", partial(self._step, -1))
        on = button("Next", partial(self._step, 1))
        wrap = {"flex_flow": "row wrap"}
        bar = w.HBox([self._play, back, on, self.frame, self._verdict], layout=wrap)
        super().__init__([Keys(), bar, w.HBox(self.searches, layout=wrap)])
        self._restart()

    def _step(self, frames: int) -> None:
        self.frame.value += frames

    def _tick(self, change: Any) -> None:
        """Play only keeps time. Were its count the frame, one on its way here would undo a restart."""
        if change.new == 0:  # Stop was pressed
            self.frame.value = 0
        elif self._play.playing:
            was_at_the_end = self.frame.value == self.frame.max
            self.frame.value = 0 if was_at_the_end else self.frame.value + 1

    def _restart(self) -> None:
        self.frame.value = 0
        self.frame.max = max(search.last_frame for search in self.searches)
        self._draw()

    def _draw(self) -> None:
        for search in self.searches:
            search.show(self.frame.value)
        is_at_the_end = self.frame.value == self.frame.max
        self._verdict.value = self._judge() if is_at_the_end else ""
        if is_at_the_end:
            self._play.playing = False
        if not self._play.playing:
            self._play.value = self.frame.value  # so that Stop, which sets it to 0, is heard

    def _judge(self) -> str:
        best, worst = sorted(self.searches, key=lambda search: search.steps[-1].value)
        low, high = best.steps[-1].value, worst.steps[-1].value
        if low == high:
            return "Both starts end on the same total."
        by = f"{high / low - 1:.2%} " if low else ""
        return f"Start {worst.start.value} is stuck {by}above start {best.start.value}."
