"""Where each of Tokyo's inputs comes from."""

from typing import Any

import pandas as pd

from ..parameters import LAND_CURVES, Parameters
from ..plots.shapes import border_marks
from ..region import Region
from ..tokyo.demand import COMMODITIES, TOTAL_DEMAND_T, Demand
from .plausible import BOUNDS, FREEDOMS, SUPPLY_SHARE


def inputs(tokyo: Region, fit: Demand) -> pd.DataFrame:
    """Every input of a fitted Tokyo, labelled published, sourced, estimated, assumed or fitted."""
    zones, goods = tokyo.zones, COMMODITIES
    romanised = (zones["name_source"] == "model-labelled").sum()
    rough = border_marks(tokyo)["approximate"].sum()
    counts = f"{len(zones)}, {len(tokyo.supplies)}, {len(tokyo.commodities)}"
    rows = [
        ("Areas, prices, trucks, CO2 factors", "published", "Table 1", "the paper"),
        ("Economies of scale", "published", f"volume ^ {Parameters().exponent}", "Appendix A"),
        ("Zones, supply points, commodities", "published", counts, "section 4.1"),
        ("Total demand", "published", f"{TOTAL_DEMAND_T:,} t/day", "Table 1"),
        ("Names and town halls", "sourced", f"{len(zones)} places", "see data/raw"),
        ("Borders and main roads", "sourced", f"{rough} borders approximate", "see data/raw"),
        ("Population of each zone", "estimated", "used as shares", "expected deaths; GeoNames"),
        ("Which municipalities", "assumed", "those of October 2001", "matches the paper's count"),
        ("English names that no source has", "assumed", f"{romanised} names", "model-labelled"),
        ("Kinds of supply point", "assumed", "6 expressways, 3 ports", "the paper does not list them"),
        ("Commodity shares", "assumed", _span(100 * goods["share"], "%"), "judgement"),
        ("Commodity rates", "assumed", _span(goods["relative_rate"], "×"), "bulk is cheap"),
        ("Each commodity's sources", "assumed", "leanings of 1 to 4", "farms, quarries, refineries"),
        ("Demand follows population", "assumed", "same mix in each zone", "a gravity model"),
        ("Which zones are port or industrial", "assumed", "those on Tokyo Bay", "judgement"),
        ("Center of Tokyo", "assumed", "Tokyo Station", "the paper does not say"),
        ("Distance", "assumed", "great circle; 0 in a zone", "the paper does not say"),
        ("Which CO2 row is which", "assumed", "356 transport, 282 delivery", "our reading"),
        ("Least distance in the land curve", "assumed", "1 km", "the logarithm has a pole"),
    ]  # fmt: skip
    return pd.DataFrame(rows + _tuned(fit), columns=["input", "status", "value", "basis"])


def _tuned(fit: Demand) -> list[tuple[str, str, str, str]]:
    """A row for each number that this fit could tune."""
    rows = []
    is_blind = fit.land_floor_km is None  # the blind fit chose a curve, and had fewer freedoms
    if is_blind:
        rows.append(("Land price curve", "fitted", LAND_CURVES[fit.land_curve], "one of three"))

    bounds = BOUNDS if is_blind else BOUNDS | FREEDOMS
    for name, bound in bounds.items():
        value = getattr(fit, name)
        shown = f"{value:g} {bound.unit}"
        if value == getattr(Demand(), name):
            rows.append((bound.label, "assumed", shown, "not freed in the chosen fit"))
        else:
            rows.append((bound.label, "fitted", shown, f"bounds {bound.low:g} to {bound.high:g}"))

    shares = _span(100 * fit.supply_shares, "%")
    limits = "bounds {:.0%} to {:.0%}".format(*SUPPLY_SHARE)
    rows.append(("Each supply point's share", "fitted", shares, limits))
    return rows


def _span(values: Any, unit: str) -> str:
    return f"{values.min():.2g}{unit} to {values.max():.2g}{unit}"
