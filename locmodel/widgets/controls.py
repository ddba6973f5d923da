"""The what-if panel's controls, and how they map to a Scenario."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import ipywidgets as w
import numpy as np

from ..region import Region
from .scenario import Scenario

# By tab: the setting, its label, the slider's ends and step, and how its value is written.
SLIDERS: dict[str, list[tuple[str, str, float, float, float, str]]] = {
    "Prices": [
        ("transport_rate_factor", "Transport rate (×)", 0, 3, 0.05, ".2f"),
        ("delivery_rate_factor", "Delivery rate (×)", 0, 3, 0.05, ".2f"),
        ("land_price_factor", "Land price (×)", 0, 3, 0.05, ".2f"),
        ("floor_price", "Floor price (yen/m²·day)", 0, 120, 0.1, ".1f"),
        ("exponent", "Scale exponent", 0, 1, 0.01, ".2f"),
    ],
    "Trucks": [
        ("transport_loading", "Transport loading (%)", 0.1, 1, 0.001, ".1%"),
        ("delivery_loading", "Delivery loading (%)", 0.1, 1, 0.001, ".1%"),
        ("transport_capacity_t", "Transport capacity (t)", 1, 25, 0.01, ".2f"),
        ("delivery_capacity_t", "Delivery capacity (t)", 0.3, 12, 0.01, ".2f"),
        ("transport_co2_g_km", "Transport CO₂ (g/km)", 0, 1000, 1, ".0f"),
        ("delivery_co2_g_km", "Delivery CO₂ (g/km)", 0, 1000, 1, ".0f"),
    ],
    "Demand": [
        ("core_growth", "Growth in the core (%)", -0.9, 2, 0.05, "+.0%"),
        ("suburb_growth", "Growth in the suburbs (%)", -0.9, 2, 0.05, "+.0%"),
    ],
}
HINTS = {
    "Prices": "Factors multiply the region's own values. Exponent 1 has no economies of scale.",
    "Trucks": "Transport runs into a center, delivery out of it. These change CO₂, not cost.",
    "Demand": "The core is the innermost half of the demand. Equal growth changes no plan.",
    "Sites": "Choose a place to add it. Click its button to take it off.",
}


def wide(label: str) -> dict[str, Any]:
    return {
        "description": label,
        "style": {"description_width": "175px"},
        "layout": {"width": "98%"},
    }


def place_labels(region: Region) -> dict[str, str]:
    """For each candidate's id, a name that no other has; in alphabetical order."""
    zones = region.zones[region.candidate].sort_values("name", kind="stable")
    twins = zones["name"].duplicated(keep=False)
    labels = np.where(twins, zones["name"] + " [" + zones["id"] + "]", zones["name"])
    return dict(zip(zones["id"], labels.tolist(), strict=True))


class Places:
    """A list of places: a menu adds one by name, and its button takes it off."""

    def __init__(self, label: str, region: Region, changed: Callable[[], None]) -> None:
        self._labels, self._changed = place_labels(region), changed
        self._region = region
        self._value: tuple[str, ...] = ()
        options = [("choose…", ""), *((name, key) for key, name in self._labels.items())]
        self.menu = w.Dropdown(options=options, **wide(label))
        self.menu.observe(self._add, "value")
        self.chosen = w.HBox(layout={"flex_flow": "row wrap"})
        self.widget = w.VBox([self.menu, self.chosen])

    def _add(self, change: Any) -> None:
        if change.new:
            self.value = (*self.value, change.new)
            self.menu.value = ""

    @property
    def value(self) -> tuple[str, ...]:
        return self._value

    @value.setter
    def value(self, places: tuple[str, ...]) -> None:
        ids = self._region.zones["id"]
        self._value = tuple(dict.fromkeys(ids.iloc[self._region.position(p)] for p in places))
        old, self.chosen.children = self.chosen.children, [self._button(key) for key in self._value]
        for button in old:
            button.close()
        self._changed()

    def _button(self, key: str) -> Any:
        def remove(_: Any) -> None:
            self.value = tuple(other for other in self.value if other != key)

        # A button's description is plain text: Jupyter renders neither markup nor TeX in it.
        button = w.Button(description=f"{self._labels.get(key, key)} ✕", layout={"width": "auto"})
        button.on_click(remove)
        return button


class Controls:
    def __init__(self, region: Region, changed: Callable[[], None]) -> None:
        self._changed, self._quiet, self._base = changed, True, Scenario()
        objectives = [("Cost", "cost"), ("CO₂", "co2"), ("Cost with a carbon price", "carbon")]
        rules = [("Nearest center", "nearest"), ("Cheapest center", "cheapest")]
        main: dict[str, Any] = {
            "centers": w.IntSlider(
                1, 1, min(20, region.candidate.sum()), **wide("Number of centers")
            ),
            "objective": w.Dropdown(options=objectives, **wide("Minimise")),
            "carbon_price": w.FloatText(step=100_000, **wide("Carbon price (yen/t CO₂)")),
            "assign": w.Dropdown(options=rules, **wide("Each zone goes to")),
        }
        self.inputs: dict[str, Any] = dict(main)
        tabs: dict[str, list[Any]] = {tab: [] for tab in HINTS}
        for tab, sliders in SLIDERS.items():
            for name, label, low, high, step, form in sliders:
                slider = w.FloatSlider(
                    min=low, max=high, step=step, readout_format=form, **wide(label)
                )
                self.inputs[name] = slider
                tabs[tab].append(slider)
        for control in self.inputs.values():
            control.observe(lambda _: self._notify(), "value")
        for name, label in {"fixed": "Fixed open", "forbidden": "Forbidden"}.items():
            self.inputs[name] = Places(label, region, self._notify)
            tabs["Sites"].append(self.inputs[name].widget)
        small = '<p style="font-size: 0.85em; line-height: 1.4; margin: 4px 0">{}</p>'
        pages = [w.VBox([*tabs[tab], w.HTML(small.format(hint))]) for tab, hint in HINTS.items()]
        self.widget = w.VBox([*main.values(), w.Tab(pages, titles=list(HINTS))])

    def _notify(self) -> None:
        self.inputs["carbon_price"].disabled = self.inputs["objective"].value != "carbon"
        if not self._quiet:
            self._changed()

    def read(self) -> Scenario:
        """Settings that have no control keep the values of the scenario last shown."""
        values = {name: control.value for name, control in self.inputs.items()}
        own = {name: values.pop(name) for name in asdict(self._base.parameters) if name in values}
        return replace(self._base, parameters=replace(self._base.parameters, **own), **values)

    def show(self, scenario: Scenario) -> None:
        """Set every control, as one change. A slider grows to hold a value beyond its ends."""
        values = vars(scenario) | asdict(scenario.parameters)
        self._quiet, self._base = True, scenario
        try:
            for name, control in self.inputs.items():
                if hasattr(control, "max"):
                    control.max, control.min = (
                        max(control.max, values[name]),
                        min(control.min, values[name]),
                    )
                control.value = values[name]
        finally:
            self._quiet = False
        self._notify()


def button(label: str, action: Callable[[], Any]) -> Any:
    widget = w.Button(description=label, layout={"width": "auto", "min_width": "70px"})
    widget.on_click(lambda _: action())
    return widget
