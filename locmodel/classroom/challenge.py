"""Beat the heuristic: click the map to choose the sites, and see the gap."""

import ipywidgets as w

from ..problem import Sites
from ..solution import evaluate
from ..widgets.display import Output, message
from ..widgets.inputs import Places, button
from ..widgets.live_map import LiveMap
from .lab import Lab

HOW = "Click a zone to open a center there, and click it again to close it."


def judge(lab: Lab, places: tuple[str, ...], rival: Sites) -> str:
    """How the places chosen so far compare with the rival's plan and with the optimum."""
    missing = lab.centers - len(places)
    if missing > 0:
        return f"Choose {missing} more."
    if missing < 0:
        return f"Take {-missing} off."

    mine, theirs = lab.gap(places), lab.gap(rival)
    if abs(mine - theirs) < 1e-9:
        result = "A draw."
    elif mine < theirs:
        result = "You win!"
    else:
        result = "Try moving a center."
    if mine < 1e-9:
        result += " No plan is better."
    return f"You are {mine:.2f}% above the optimum, and the heuristic {theirs:.2f}%. {result}"


class Challenge(Output):
    """A map on which a student opens centers, and tries to beat the plan `rival`."""

    def __init__(self, lab: Lab, rival: Sites) -> None:
        self._lab, self._rival = lab, lab.plan(rival).sites
        self.places = Places("Open a center at", lab.region, self._redraw)
        self._text = w.HTML().add_class("locmodel-verdict")
        self.map = LiveMap(lab.region, self._clicked, sized=True) if lab.region.located else None
        again = button("Start again", self._start_again)
        side = w.VBox([self._text, self.places.widget, w.HBox([again])])
        side.layout.flex = "0 1 360px"
        parts = [side]
        if self.map:
            shown = [self.map, w.HTML(HOW)]
            parts.insert(0, w.VBox(shown, layout={"flex": "1 1 400px", "max_width": "620px"}))
        super().__init__([w.HBox(parts, layout={"flex_flow": "row wrap"})])
        self._redraw()

    def _start_again(self) -> None:
        self.places.value = ()

    def _clicked(self, zone: int) -> None:
        if self._lab.problem.candidate[zone]:
            key = self._lab.region.zones["id"].iloc[zone]
            self.places.include(key, key not in self.places.value)

    def _redraw(self) -> None:
        lab, places = self._lab, self.places.value
        if self.map:
            self.map.show(evaluate(lab.problem, places) if places else None)
        self._text.value = message(judge(lab, places, self._rival), "inherit")
