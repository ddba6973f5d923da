"""The what-if panel's controls, and how they map to a Scenario."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import ipywidgets as w

from ..region import Region
from ..scenarios.areas import zones_in
from ..scenarios.labels import OBJECTIVES, RULES, SETTINGS, label
from ..scenarios.scenario import Scenario, settings
from .inputs import Areas, Changed, Number, Places, Scale, labelled
from .tokyos import FITS, Tokyo

FACTOR, LOADING, GROWTH = Scale(0, 3, 0.05), Scale(10, 100, 1, most=100), Scale(-90, 200, 5)
SLIDERS = {
    "Prices": {
        "transport_rate_factor": FACTOR,
        "delivery_rate_factor": FACTOR,
        "land_price_factor": FACTOR,
        "land_b": Scale(0, 300, 2.5),
        "land_c": Scale(0, 100, 1),
        "floor_price": Scale(0, 120, 1),
        "exponent": Scale(0, 1, 0.01, most=1),
    },
    "Trucks": {
        "transport_loading": LOADING,
        "delivery_loading": LOADING,
        "transport_capacity_t": Scale(1, 25, 0.5),
        "delivery_capacity_t": Scale(0.5, 12, 0.25),
        "transport_co2_g_km": Scale(0, 1000, 10),
        "delivery_co2_g_km": Scale(0, 1000, 10),
    },
    "Growth": {"core_growth": GROWTH, "suburb_growth": GROWTH},
}
HINTS = {
    "Prices": "Transport runs into a center, and delivery out of it. Land costs b − c · log(distance "
    "from the city center). An exponent of 1 has no economies of scale.",
    "Trucks": "Larger or fuller trucks cut CO₂ but leave the cost as it is, because the paper charges "
    "for each tonne-km whatever the truck. To pass a saving on, lower the rates under Prices.",
    "Areas": "Choose an area to see it on the map. The core is the innermost half of the demand, and "
    "the suburbs are the rest. For 30% more, type 1.3.",
    "Growth": "Growth in demand. The core is its innermost half. For any other area, see Areas.",
    "Sites": "The sizes apply to every center in use. Click a listed place to take it off its list.",
    "Tokyo": "The paper's survey is not available, so the demand and the rates are modelled. "
    "The baseline stays on the Tokyo that the panel opened with.",
}


class Controls:
    """The tab that chooses a Tokyo is there only if the region is one."""

    def __init__(self, region: Region, tokyo: Tokyo | None, changed: Changed) -> None:
        self._region, self._base = region, Scenario()
        self._changed, self._quiet = changed, False
        named = {name: label(name, region.currency) for name in SETTINGS}
        most_centers = min(20, int(region.candidate.sum()))
        self.inputs: dict[str, Any] = {
            "centers": Number(named["centers"], self._notify, Scale(1, most_centers, 1)),
            "objective": self._menu(named["objective"], OBJECTIVES),
            "carbon_price": Number(named["carbon_price"], self._notify),
            "assign": self._menu(named["assign"], RULES),
        }
        main = [getattr(control, "widget", control) for control in self.inputs.values()]

        tabs: dict[str, dict[str, Any]] = {
            tab: {name: Number(named[name], self._notify, scale) for name, scale in scales.items()}
            for tab, scales in SLIDERS.items()
        }
        tabs["Sites"] = {
            name: Number(named[name], self._notify, placeholder="no limit")
            for name in ("center_minimum_t", "center_capacity_t")
        }
        for name in ("fixed", "forbidden"):
            tabs["Sites"][name] = Places(named[name], region, self._notify)
        for inputs in tabs.values():
            self.inputs |= inputs
        self.areas = Areas(region, self.inputs["forbidden"], self._notify)

        pages = {tab: [each.widget for each in inputs.values()] for tab, inputs in tabs.items()}
        pages["Areas"] = [self.areas.widget]
        self.fit = self._menu("Fitted to", FITS, tokyo.fitted if tokyo else True)
        ways = {False: "Straight lines", True: "Roads"}
        self.roads = self._menu("Distances", ways, bool(tokyo and tokyo.roads))
        if tokyo:
            pages["Tokyo"] = [self.fit, self.roads]
        titles = [tab for tab in HINTS if tab in pages]
        small = '<div style="font-size: 0.85em; line-height: 1.3">{}</div>'
        boxes = [w.VBox([*pages[tab], w.HTML(small.format(HINTS[tab]))]) for tab in titles]
        self.tabs = w.Tab(boxes, titles=titles).add_class("locmodel-settings")
        self.widget = w.VBox([*main, self.tabs])

    def _menu(self, name: str, labels: dict[Any, str], first: Any = None) -> Any:
        menu = w.Dropdown(
            options=[(text, value) for value, text in labels.items()], **labelled(name)
        )
        if first is not None:
            menu.value = first
        menu.observe(lambda _: self._notify(), "value")
        return menu

    def _notify(self) -> None:
        if not self._quiet:
            self.inputs["carbon_price"].box.disabled = self.inputs["objective"].value != "carbon"
            self.areas.refresh()
            self._changed()

    @contextmanager
    def _as_one_change(self) -> Iterator[None]:
        self._quiet = True
        try:
            yield
        finally:
            self._quiet = False
        self._notify()

    @property
    def tokyo(self) -> Tokyo:
        return Tokyo(self.fit.value, self.roads.value)

    @property
    def area_on_show(self) -> str:
        """The area that is chosen in the menu, while its tab is open."""
        is_open = self.tabs.titles[self.tabs.selected_index] == "Areas"
        return str(self.areas.menu.value) if is_open else ""

    def read(self) -> Scenario:
        """Settings that have no control keep the values of the scenario last shown."""
        is_priced = self.inputs["objective"].value == "carbon"
        # The greyed-out box keeps its price for later, and is not read.
        used = [name for name in self.inputs if is_priced or name != "carbon_price"]
        values = {"carbon_price": 0.0} | {name: self.inputs[name].value for name in used}
        values |= self.areas.value
        if values["centers"] % 1 == 0:
            values["centers"] = int(values["centers"])
        own: dict[str, Any] = {
            name: values.pop(name) for name in vars(self._base.parameters) if name in values
        }
        changes: dict[str, Any] = values | {"parameters": replace(self._base.parameters, **own)}
        return replace(self._base, **changes)

    def show(self, scenario: Scenario, tokyo: Tokyo | None = None) -> None:
        """Set every control, or none if the scenario names a place that is not here."""
        for place in scenario.fixed:
            self._region.position(place)
        for area in (*scenario.forbidden, *scenario.land_factors, *scenario.demand_factors):
            zones_in(self._region, area)
        values = settings(scenario)
        with self._as_one_change():
            self._base = scenario
            for name, control in self.inputs.items():
                control.value = values[name]
            self.areas.value = values
            if tokyo:
                self.fit.value, self.roads.value = tokyo

    def reword(self, error: Exception | str) -> str:
        """The library's message, with the label of a control in place of its parameter's name."""
        about = re.match(r"(\w+)( (must be|is \d+, but|has no effect,) .*)", str(error), re.DOTALL)
        if about and about[1] in self.inputs:
            return str(self.inputs[about[1]].description + about[2])
        return str(error)

    def cycle(self, site: int) -> None:
        """A free site becomes fixed, a fixed one forbidden, and a forbidden one free."""
        key = self._region.zones["id"].iloc[site]
        fixed, forbidden = self.inputs["fixed"], self.inputs["forbidden"]
        was_fixed = key in fixed.value
        with self._as_one_change():
            fixed.include(key, not was_fixed and key not in forbidden.value)
            forbidden.include(key, was_fixed)
