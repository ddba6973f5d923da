"""The what-if panel's controls, and how they map to a Scenario."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import ipywidgets as w

from ..region import Region
from ..scenarios.areas import zones_in
from ..scenarios.scenario import Scenario, differences, settings, with_settings
from ..scenarios.wording import OBJECTIVES, RULES, label, value_text
from .inputs import Areas, Changed, Number, Places, Scale, labelled
from .tokyos import FITS, Tokyo, region_of, which_tokyo

FACTOR, LOADING, CO2 = Scale(0, 3, 0.05), Scale(10, 100, 1, most=100), Scale(0, 1000, 10)
SLIDERS = {
    "Prices": {
        "transport_rate_factor": FACTOR,
        "delivery_rate_factor": FACTOR,
        "land_price_factor": FACTOR,
        "floor_price": Scale(0, 120, 1),
        "exponent": Scale(0, 1, 0.01, most=1),
    },
    "Trucks": {
        "transport_co2_g_km": CO2,
        "delivery_co2_g_km": CO2,
        "transport_loading": LOADING,
        "delivery_loading": LOADING,
    },
    "Research": {
        "land_b": Scale(0, 300, 2.5),
        "land_c": Scale(0, 100, 1),
        "transport_capacity_t": Scale(1, 25, 0.5),
        "delivery_capacity_t": Scale(0.5, 12, 0.25),
    },
}
HINTS = {
    "Prices": "Transport runs into a center, and delivery out of it. The last box is the exponent of a "
    "center's size in its cost: at 1, there are no economies of scale.",
    "Trucks": "<b>For electric trucks, set their CO₂ to 0.</b> That counts the tailpipe only. Fuller "
    "trucks cut CO₂ but not the cost: to pass a saving on, lower the rates under Prices.",
    "Areas": "Choose an area to see it on the map. The core is the innermost half of the demand, and "
    "the suburbs are the rest. For growth of 30%, type 1.3.",
    "Sites": "The sizes apply to every center in use. Click a listed place to take it off its list.",
    "Research": "Land costs b − c · log(distance from the city center).",
}


class Controls:
    """The menus that choose a Tokyo are there only if the region is one."""

    def __init__(self, region: Region, changed: Changed) -> None:
        self._region, self._changed, self._quiet = region, changed, False
        self.first_tokyo, sites = which_tokyo(region), int(region.candidate.sum())
        self.default = self._base = Scenario(name="Baseline", centers=min(4, sites))
        named = partial(label, currency=region.currency)
        self.inputs: dict[str, Any] = {
            "centers": Number(named("centers"), self._notify, Scale(1, min(20, sites), 1)),
            "objective": self._menu(named("objective"), OBJECTIVES),
            "carbon_price": Number(named("carbon_price"), self._notify),
        }
        main = _widgets(self.inputs)

        tabs: dict[str, dict[str, Any]] = {tab: {} for tab in HINTS}
        for tab, scales in SLIDERS.items():
            tabs[tab] = {name: Number(named(name), self._notify, scales[name]) for name in scales}
        for name in ("center_minimum_t", "center_capacity_t"):
            tabs["Sites"][name] = Number(named(name), self._notify, placeholder="no limit")
        for name in ("fixed", "forbidden"):
            tabs["Sites"][name] = Places(named(name), region, self._notify)
        tabs["Research"]["assign"] = self._menu(named("assign"), RULES)
        for inputs in tabs.values():
            self.inputs |= inputs

        self.areas = tabs["Areas"]["areas"] = Areas(region, self.inputs["forbidden"], self._notify)
        self.fit = self._menu("Tokyo is fitted to", FITS)
        self.roads = self._menu("Distances", {False: "Straight lines", True: "Roads"})
        if self.first_tokyo:
            tabs["Trucks"]["roads"], tabs["Research"]["fit"] = self.roads, self.fit
        hints = {tab: w.HTML(hint).add_class("locmodel-hint") for tab, hint in HINTS.items()}
        pages = [w.VBox([*_widgets(tabs[tab]), hints[tab]]) for tab in tabs]
        self.tabs = w.Tab(pages, titles=list(tabs)).add_class("locmodel-settings")
        self.widget = w.VBox([*main, self.tabs], layout={"flex": "none"})

    def _menu(self, name: str, labels: dict[Any, str]) -> Any:
        menu = w.Dropdown(options=[(text, key) for key, text in labels.items()], **labelled(name))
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
    def region(self) -> Region:
        """The region given, or the Tokyo that the menus have chosen."""
        chosen = Tokyo(self.fit.value, self.roads.value)
        return region_of(chosen) if self.first_tokyo else self._region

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
        return with_settings(self._base, values)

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

    def describe(self, scenario: Scenario) -> str:
        """What differs from the default, even where it has no control or its tab is not open."""
        changes = [
            f"{label(name, self._region.currency)}: {value_text(name, value, self._region)}"
            for name, value in differences(scenario, self.default).items()
        ]
        if self.first_tokyo and self.region is not region_of(self.first_tokyo):
            changes.append(self.region.name)
        return "; ".join(changes)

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


def _widgets(inputs: dict[str, Any]) -> list[Any]:
    return [getattr(control, "widget", control) for control in inputs.values()]
