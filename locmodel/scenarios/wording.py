"""What each setting of a scenario is called, in the panel, the report and the sensitivity chart."""

from collections.abc import Mapping
from typing import Any

from ..checks import counted
from ..region import Region
from .areas import is_zone

# For each setting: its label, and the unit in which it is shown. A "%" shows 0.5 as 50.
SETTINGS = {
    "centers": ("Number of centers", ""),
    "objective": ("Minimise", ""),
    "assign": ("Each zone goes to", ""),
    "transport_rate_factor": ("Transport rate", "×"),
    "delivery_rate_factor": ("Delivery rate", "×"),
    "land_price_factor": ("Land price everywhere", "×"),
    "floor_price": ("Building rent", "{currency}/m²·day"),
    "land_area_m2": ("Land needed", "m² per t/day"),
    "floor_area_m2": ("Floor space needed", "m² per t/day"),
    "land_a": ("Price of rural land, a", ""),
    "land_b": ("City premium on land, b", ""),
    "land_c": ("City premium's fall-off, c", ""),
    "land_curve": ("Land curve's logarithm", ""),
    "exponent": ("Rise of cost with center size", ""),
    "transport_loading": ("Transport truck loading", "%"),
    "delivery_loading": ("Delivery truck loading", "%"),
    "transport_capacity_t": ("Transport truck capacity", "t"),
    "delivery_capacity_t": ("Delivery truck capacity", "t"),
    "transport_co2_g_km": ("Transport truck CO₂", "g/km"),
    "delivery_co2_g_km": ("Delivery truck CO₂", "g/km"),
    "center_minimum_t": ("Least center size", "t/day"),
    "center_capacity_t": ("Greatest center size", "t/day"),
    "core_growth": ("Growth in the core", "%"),
    "suburb_growth": ("Growth in the suburbs", "%"),
    "carbon_price": ("Carbon price", "{currency}/t CO₂"),
    "fixed": ("Fixed open", ""),
    "forbidden": ("Forbidden", ""),
    "land_factors": ("Land price in an area", ""),
    "demand_factors": ("Demand in an area", ""),
}
OBJECTIVES = {"cost": "Cost", "co2": "CO₂", "carbon": "Cost with a carbon price"}
BEST_PLANS = {
    "cost": "the cheapest plan",
    "co2": "the cleanest plan",
    "carbon": "the cheapest plan at its carbon price",
}
RULES = {"nearest": "Nearest center", "cheapest": "Cheapest center"}


def label(setting: str, currency: str) -> str:
    """Such as "Building rent (yen/m²·day)"."""
    name, unit = SETTINGS[setting]
    return f"{name} ({unit.format(currency=currency)})" if unit else name


def number_text(value: float | None, percent: bool = False) -> str:
    """A number as its control shows it. None, for no limit, is empty."""
    if value is None:
        return ""
    shown = 100 * value if percent else value
    return f"{shown:,.12g}"


def small(share: float) -> str:
    """Its size as a percentage, to two figures, so that no difference reads as 0.00%."""
    return f"{100 * abs(share):.2g}%" if abs(share) >= 1e-5 else "under 0.001%"


def area_label(region: Region, area: str) -> str:
    """Such as "Chiba (prefecture)", "The core", or a zone's name."""
    if is_zone(region, area):
        return str(region.zones["name"].iloc[region.position(area)])
    column, _, value = area.partition("=")
    return f"{value.strip()} ({column.strip()})" if value else f"The {area}"


def value_text(setting: str, value: Any, region: Region) -> str:
    """Any setting's value, in the panel's words."""
    if value in (None, (), {}):
        return "none"
    if isinstance(value, Mapping):
        factors = [f"{area_label(region, area)} × {number_text(value[area])}" for area in value]
        return ", ".join(factors)
    if isinstance(value, tuple):
        return ", ".join(area_label(region, area) for area in value)
    if isinstance(value, str):
        return (OBJECTIVES | RULES).get(value, value)
    return number_text(value, SETTINGS[setting][1] == "%")


def settings_text(settings: Mapping[str, Any], region: Region) -> str:
    """Such as "Number of centers: 3; Fixed open: Koto"."""
    return "; ".join(
        f"{label(name, region.currency)}: {value_text(name, value, region)}"
        for name, value in settings.items()
    )


def plan_text(objective: str, centers: int) -> str:
    """Such as "the cheapest plan with 4 centers"."""
    return f"{BEST_PLANS[objective]} with {counted(centers, 'center')}"
