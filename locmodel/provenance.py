"""Where each of Tokyo's inputs comes from."""

import pandas as pd

from .checks import Floats
from .demand import COMMODITIES, TOTAL_DEMAND_T, Demand
from .parameters import LAND_CURVES, Parameters
from .plausible import BOUNDS, SUPPLY_SHARE
from .region import Region


def table_1(tokyo: Region) -> pd.DataFrame:
    """The paper's Table 1, read back from the parameters and the data that we compute with."""
    p = Parameters()
    rows = [
        ("Site area for each t/day", p.land_area_m2, "m²"),
        ("Floor space for each t/day", p.floor_area_m2, "m²"),
        ("Land price curve: a", p.land_a, "yen/m²·day"),
        ("Land price curve: b", p.land_b, "yen/m²·day"),
        ("Land price curve: c", p.land_c, "yen/m²·day"),
        ("Floor price", p.floor_price, "yen/m²·day"),
        ("Loading rate, transport", 100 * p.transport_loading, "%"),
        ("Loading rate, delivery", 100 * p.delivery_loading, "%"),
        ("Truck capacity, transport", p.transport_capacity_t, "t"),
        ("Truck capacity, delivery", p.delivery_capacity_t, "t"),
        ("CO2, transport", p.transport_co2_g_km, "g/vehicle·km"),
        ("CO2, delivery", p.delivery_co2_g_km, "g/vehicle·km"),
        ("Flows", len(tokyo.flows), ""),
        ("Total demand", tokyo.flows["tons"].sum(), "t/day"),
    ]
    return pd.DataFrame(rows, columns=["input", "value", "unit"])


def inputs(tokyo: Region, fit: Demand) -> pd.DataFrame:
    """Every input, labelled published, sourced, estimated, assumed or fitted."""
    p, zones, shares = Parameters(), tokyo.zones, fit.supply_shares
    romanised = (zones["name_source"] == "model-labelled").sum()
    counts = f"{len(zones)}, {len(tokyo.supplies)}, {len(tokyo.commodities)}"
    rows = [
        ("Areas, prices, trucks, CO2 factors", "published", "Table 1", "the paper"),
        ("Economies of scale", "published", f"volume ^ {p.exponent}", "Appendix A"),
        ("Zones, supply points, commodities", "published", counts, "section 4.1"),
        ("Total demand", "published", f"{TOTAL_DEMAND_T:,} t/day", "Table 1"),
        ("Names and town halls", "sourced", f"{len(zones)} places", "see data/raw"),
        ("Prefecture outlines", "sourced", "4 polygons", "see data/raw"),
        ("Population of each zone", "estimated", "used as shares", "expected deaths; GeoNames"),
        ("Which municipalities", "assumed", "those of October 2001", "matches the paper's count"),
        ("English names that no source has", "assumed", f"{romanised} names", "model-labelled"),
        ("Where the supply points are", "assumed", "6 gates, 3 ports", "expressways; Tokyo Bay"),
        ("Commodity shares", "assumed", _span(100 * COMMODITIES["share"], "%"), "judgement"),
        ("Commodity rates", "assumed", _span(COMMODITIES["relative_rate"], "×"), "bulk is cheap"),
        (
            "Each commodity's sources",
            "assumed",
            "leanings of 1 to 4",
            "farms, quarries, refineries",
        ),
        ("Demand follows population", "assumed", "same mix in each zone", "a gravity model"),
        ("Which zones are port or industrial", "assumed", "those on Tokyo Bay", "judgement"),
        ("Center of Tokyo", "assumed", "Tokyo Station", "the paper does not say"),
        ("Distance", "assumed", "great circle; 0 in a zone", "the paper does not say"),
    ]
    for name, bound in BOUNDS.items():
        value = f"{getattr(fit, name):g} {bound.unit}"
        rows.append((bound.label, "fitted", value, f"bounds {bound.low:g} to {bound.high:g}"))
    limits = "bounds {:.0%} to {:.0%}".format(*SUPPLY_SHARE)
    rows.append(("Each supply point's share", "fitted", _span(100 * shares, "%"), limits))
    rows.append(("Land-price curve", "fitted", LAND_CURVES[fit.land_curve], "one of 3 readings"))
    return pd.DataFrame(rows, columns=["input", "status", "value", "basis"])


def _span(values: pd.Series | Floats, unit: str) -> str:
    return f"{values.min():.2g}{unit} to {values.max():.2g}{unit}"
