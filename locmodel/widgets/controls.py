"""The what-if panel's controls, and how they map to a Scenario."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as w

from ..checks import whole
from ..parameters import Parameters
from ..region import Region
from ..scenarios.areas import zones_in
from ..scenarios.scenario import Scenario, settings, with_settings
from ..scenarios.wording import OBJECTIVES, RULES, label
from .area_inputs import Areas
from .inputs import Changed, Number, Places, Scale, labelled
from .tokyos import FITS, Tokyo, region_of, which_tokyo

FACTOR, LOADING, CO2 = Scale(0, 3, 0.05), Scale(10, 100, 1, most=100), Scale(0, 1000, 10)
MOST_CENTERS = 20  # on the slider, unless the baseline has more than half as many
# Each scale suits the setting's default, and is stretched to suit the baseline's value.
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
        "land_a": Scale(0, 10, 0.1),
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
    "Sites": "The sizes apply to every center in use. To add a site, choose it, or type its name and "
    "press Enter. Click a listed place to take it off its list.",
    "Research": "Land costs b − c · log(distance from the city center), or a if that is more.",
}


def tab_of(setting: str) -> str:
    """The tab that holds this setting's slider."""
    return next(tab for tab, scales in SLIDERS.items() if setting in scales)


class Controls:
    """They call `changed` after each change. Only a Tokyo has the menus that choose a Tokyo."""

    def __init__(self, region: Region) -> None:
        self.changed: Changed = lambda: None
        self._region = region
        self._quiet = False
        self._base = Scenario()
        self._sites = int(region.candidate.sum())
        self.inputs: dict[str, Any] = {}  # by the name of the setting

        main = [
            self._number("centers", Scale(1, min(MOST_CENTERS, self._sites), 1)),
            self._choice("objective", OBJECTIVES),
            self._number("carbon_price"),
        ]
        self.fit = self._menu("Tokyo is fitted to", FITS)
        self.roads = self._menu("Distances", {False: "Straight lines", True: "Roads"})
        tokyo = which_tokyo(region)
        self.is_tokyo = tokyo is not None
        self.tabs = self._tabs()
        self.widget = w.VBox([*main, self.tabs], layout={"flex": "none"})
        if tokyo:
            self.fit.value, self.roads.value = tokyo

    def _tabs(self) -> Any:
        rows: dict[str, list[Any]] = {tab: [] for tab in HINTS}
        for tab, scales in SLIDERS.items():
            for name, scale in scales.items():
                if name == "land_a" and self.is_tokyo:
                    continue  # it is there to be put in another currency
                rows[tab].append(self._number(name, scale))
        rows["Sites"] = [
            self._number("center_minimum_t", placeholder="no limit"),
            self._number("center_capacity_t", placeholder="no limit"),
            self._places("fixed"),
            self._places("forbidden"),
        ]
        self.areas = Areas(self._region, self.inputs["forbidden"], self._notify)
        rows["Areas"].append(self.areas.widget)
        rows["Research"].append(self._choice("assign", RULES))
        if self.is_tokyo:
            rows["Trucks"].append(self.roads)
            rows["Research"].append(self.fit)

        pages = []
        for tab, hint in HINTS.items():
            pages.append(w.VBox([*rows[tab], w.HTML(hint).add_class("locmodel-hint")]))
        return w.Tab(pages, titles=list(HINTS)).add_class("locmodel-settings")

    # Each of the next three makes a setting's control, and returns its widget.

    def _number(self, name: str, scale: Scale | None = None, placeholder: str = "") -> Any:
        self.inputs[name] = Number(self._label(name), self._notify, scale, placeholder)
        return self.inputs[name].widget

    def _places(self, name: str) -> Any:
        self.inputs[name] = Places(self._label(name), self._region, self._notify)
        return self.inputs[name].widget

    def _choice(self, name: str, labels: dict[Any, str]) -> Any:
        self.inputs[name] = self._menu(self._label(name), labels)
        return self.inputs[name]

    def _label(self, name: str) -> str:
        return label(name, self._region.currency)

    def _menu(self, name: str, labels: dict[Any, str]) -> Any:
        menu = w.Dropdown(options=[(text, key) for key, text in labels.items()], **labelled(name))
        menu.observe(lambda _: self._notify(), "value")
        return menu

    def _notify(self) -> None:
        if not self._quiet:
            self.inputs["carbon_price"].box.disabled = self.inputs["objective"].value != "carbon"
            self.areas.refresh()
            self.changed()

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
        return region_of(chosen) if self.is_tokyo else self._region

    @property
    def area_on_show(self) -> str:
        """The area that is chosen in the menu, while its tab is open."""
        is_open = self.tabs.titles[self.tabs.selected_index] == "Areas"
        return str(self.areas.menu.value) if is_open else ""

    def read(self) -> Scenario:
        """Settings that have no control keep the values of the scenario last shown."""
        values: dict[str, Any] = {}
        for name, control in self.inputs.items():
            if name == "carbon_price" and self.inputs["objective"].value != "carbon":
                values[name] = 0.0  # the greyed-out box keeps its price for later
            else:
                values[name] = control.value

        if values["centers"] % 1 == 0:
            values["centers"] = int(values["centers"])
        whole(self._label("centers"), values["centers"])
        for name, value in values.items():
            if value == 0 and not _may_be_zero(name):
                raise ValueError(f"{self._label(name)} must be above 0")
        return with_settings(self._base, values | self.areas.value)

    def start_from(self, baseline: Scenario, tokyo: Tokyo | None = None) -> None:
        """Show a baseline, on sliders that suit the size of its values."""
        most = min(max(MOST_CENTERS, 2 * baseline.centers), self._sites)
        self.inputs["centers"].rescale(Scale(1, most, 1))
        for scales in SLIDERS.values():
            for name in scales.keys() & self.inputs.keys():
                multiple = getattr(baseline.parameters, name) / getattr(Parameters, name)
                self.inputs[name].rescale(scales[name].suited_to(multiple))
        self.show(baseline, tokyo)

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

    def cycle(self, site: int) -> None:
        """A free site becomes fixed, a fixed one forbidden, and a forbidden one free."""
        key = self._region.zones["id"].iloc[site]
        fixed, forbidden = self.inputs["fixed"], self.inputs["forbidden"]
        was_fixed, was_forbidden = key in fixed.value, key in forbidden.value
        with self._as_one_change():
            fixed.include(key, not was_fixed and not was_forbidden)
            forbidden.include(key, was_fixed)


def _may_be_zero(name: str) -> bool:
    """The library holds the rule, so it is asked."""
    try:
        with_settings(Scenario(), {name: 0})
    except ValueError:
        return False
    return True
