"""Beat the heuristic: pick the sites by hand, and see the gap."""

import ipywidgets as w

from ..checks import Ints
from ..plots.maps import plot_map, plot_zones
from ..solution import evaluate
from ..widgets.controls import Places
from ..widgets.display import message, quick_png
from .lab import Lab


def judge(lab: Lab, places: tuple[str, ...], rival: Ints) -> str:
    missing = lab.centers - len(places)
    if missing:
        return f"Choose {missing} more." if missing > 0 else f"Take {-missing} off."
    mine, theirs = lab.gap(places), lab.gap(rival)
    result = (
        "You win!" if mine < theirs else "A draw." if mine == theirs else "Try moving a center."
    )
    return f"You are {mine:.2f}% above the optimum, and the heuristic {theirs:.2f}%. {result}"


class Challenge(w.VBox):
    def __init__(self, lab: Lab, rival: Ints) -> None:
        self._lab, self._rival = lab, rival
        self.places = Places("Open a center at", lab.region, self._redraw)
        self._text = w.HTML().add_class("locmodel-verdict")
        self._image = w.Image(layout={"width": "100%"})
        super().__init__(
            [self.places.widget, self._text, self._image], layout={"max_width": "700px"}
        )
        self._redraw()

    def _redraw(self) -> None:
        lab, places = self._lab, self.places.value
        if places:
            figure = plot_map(evaluate(lab.problem, places), title="Your centers")
        else:
            figure = plot_zones(lab.region, lab.problem.volume, "t/day", named=12)
        self._image.value = quick_png(figure)
        self._text.value = message(judge(lab, places, self._rival), "inherit")
