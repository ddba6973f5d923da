"""One RMLN search, a step at a time."""

from collections.abc import Callable

import ipywidgets as w

from ..plots.canvas import COLOURS, Page, page
from ..plots.maps import plot_step
from ..problem import Problem
from ..solvers.rmln_plain import Step, replay
from .display import message, quick_png
from .latest import Latest
from .panel import button

PHASES = ("territories", "ten candidates each", "the moves")


def caption(problem: Problem, steps: list[Step], frame: int) -> str:
    turn, phase = divmod(frame, len(PHASES))
    text = f"Round {turn + 1} of {len(steps)}, {PHASES[phase]}: {steps[turn].value:,.0f} {problem.unit}."
    if frame == len(PHASES) * len(steps) - 1:
        text += f" No move lowers the total: it ends at {', '.join(map(problem.name, steps[-1].sites))}."
    return text


def plot_frame(problem: Problem, steps: list[Step], frame: int) -> Page:
    """The map at one phase of one round, beside the total so far."""
    turn, phase = divmod(frame, len(PHASES))
    caveat = problem.freight.region.caveat if problem.freight else ""
    figure, (left, right) = page(1, 2, (10, 5.6), caveat)
    left.get_gridspec().set_width_ratios([2.5, 1])
    plot_step(problem, steps[: turn + 1], phase, left, f"Round {turn + 1}: {PHASES[phase]}")
    rounds, values = (
        range(1, len(steps) + 1),
        [100 * s.value / (steps[0].value or 1) for s in steps],
    )
    right.plot(rounds, values, alpha=0)  # fixes the axes without giving the ending away
    right.plot(rounds[: turn + 1], values[: turn + 1], "o-", color=COLOURS["cost"])
    right.set(xlabel="Round", ylabel="Total (% of the first round's)", xticks=rounds)
    return figure


class Stepper(w.VBox):
    def __init__(self, problem: Problem, centers: int = 4, seed: int = 1) -> None:
        self._replay = lambda start: replay(problem, centers, start, seed=seed)
        self._problem, self.steps = problem, self._replay(1)
        self._image = w.Image(layout={"max_width": "1000px", "width": "100%"}).add_class(
            "locmodel-frame"
        )
        self._text = w.HTML().add_class("locmodel-caption")
        self._jobs = Latest(lambda error: setattr(self._text, "value", message(str(error))))
        self.start = w.BoundedIntText(
            1, 1, 10**9, description="Start no.", layout={"width": "180px"}
        )
        self.frame = w.IntSlider(description="Step", readout=False)
        self._play = w.Play(interval=900, show_repeat=False)
        w.link((self._play, "value"), (self.frame, "value"))
        self.start.observe(lambda _: self._restart(), "value")
        self.frame.observe(lambda _: self._jobs.submit(self._draw), "value")
        buttons = [
            button("Back", lambda: setattr(self.frame, "value", self.frame.value - 1)),
            button("Next", lambda: setattr(self.frame, "value", self.frame.value + 1)),
        ]
        another = button(
            "Another start", lambda: setattr(self.start, "value", self.start.value + 1)
        )
        bar = w.HBox(
            [self._play, *buttons, self.frame, self.start, another],
            layout={"flex_flow": "row wrap"},
        )
        super().__init__([bar, self._text, self._image])
        self._restart()

    def _restart(self) -> None:
        self.frame.value = 0
        self.steps = self._replay(self.start.value)
        self._play.max = self.frame.max = len(PHASES) * len(self.steps) - 1
        self._jobs.submit(self._draw)

    def _draw(self, _: Callable[[], bool]) -> None:
        view = self._problem, self.steps, self.frame.value
        self._image.value = quick_png(plot_frame(*view))
        self._text.value = message(caption(*view), "inherit")
