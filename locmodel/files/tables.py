"""The commodities, the flows and the settings, each as a checked DataFrame or dict."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..parameters import LAND_CURVES
from ..region import DEFAULT_RATES, listed
from .columns import Table
from .places import read_names
from .vocabulary.headers import flag, is_code
from .vocabulary.numbers import readings
from .vocabulary.spelling import squeeze

FORMAT_VERSION = 1


def read_commodities(tables: dict[str, Table], notes: list[str]) -> pd.DataFrame:
    if "commodities" not in tables:
        notes.append(
            "no commodities: one is assumed, at {transport_cost:g} yen/t·km inbound and "
            "{delivery_cost:g} outbound".format(**DEFAULT_RATES)
        )
        return pd.DataFrame([{"id": "freight", "name": "freight", **DEFAULT_RATES}])
    table = tables["commodities"]
    rates = {column: table.numbers(column) for column in DEFAULT_RATES}
    return read_names(table).assign(**rates)


def read_flows(
    tables: dict[str, Table], zones: pd.DataFrame, supplies: pd.DataFrame, commodities: pd.DataFrame
) -> pd.DataFrame:
    table, flows = tables["flows"], {}
    for column in ("zone", "tons"):
        table.guess(column)
    links = {"supply": "supplies", "zone": "zones", "commodity": "commodities"}
    for (column, kind), target in zip(links.items(), (supplies, zones, commodities), strict=True):
        if kind in tables and (column in table or column == "zone" or len(target) > 1):
            row_of = {key: row for row, key in enumerate(target["id"])}
            flows[column] = target["id"].to_numpy()[table.look_up(column, row_of, kind)]
        else:
            flows[column] = np.full(len(table), target["id"].iloc[0] if len(target) else "")
            if column in table and any(table.text(column, blank=True)):
                unused = f"the {column} column is not used, as there are no {kind}"
                table.notes.append(f"flows: {unused}")
                if kind == "supplies":
                    advice = "Give them with --supplies, or transport into the centers is left out"
                    table.reading.cost_warnings.append(f"{table.sheet.source}: {unused}. {advice}.")
    _warn_of_unread_flow_details(table)
    given = [table.text(column, blank=True) for column in links if column in table]
    table.unique("zone", list(zip(*given, strict=True)), "Add the two flows up in one row")
    if idle := len(zones) - len(set(flows["zone"])):
        table.notes.append(f"flows: none goes to {idle} of the zones, so their demand is 0")
    result = pd.DataFrame({**flows, "tons": table.tons_a_day("tons")})
    if "demand" in zones:
        _compare_with_demand(tables["zones"], zones, result)
    return result


def _warn_of_unread_flow_details(table: Table) -> None:
    """Every row is added in, as tonnes. So a subtotal, or a row in another unit, would pass unseen."""
    goods = table.text("commodity", blank=True) if "commodity" in table else []
    sums = [name for name in dict.fromkeys(goods) if re.match(r"(?i)(all|total)\b", name)]
    if sums and len(set(goods)) > 1:
        table.warn(
            f"{sums[0]!r} looks like a sum of the other commodities. If it is, delete its rows"
        )
    for header, at in table.extra.items():
        if squeeze(header) in ("unit", "units", "単位") and len(set(table.cells(at))) > 1:
            table.warn(f"the column {header!r} is not read, so every row is taken as tonnes")
    if table.extra:
        table.notes.append(f"flows: not used: {', '.join(table.extra)}")


def _compare_with_demand(table: Table, zones: pd.DataFrame, flows: pd.DataFrame) -> None:
    """The flows replace the zones' demand, so a change to that column alone would be lost."""
    table.notes.append("zones: demand is not used, as there are flows")
    summed = zones["id"].map(flows.groupby("zone")["tons"].sum()).fillna(0)
    differs = ~np.isclose(zones["demand"], summed, rtol=1e-3, atol=0)
    if differs.any():
        first = differs.argmax()
        table.warn(
            f"the demand column has no effect, as the flows replace it, and they disagree for "
            f"{listed(zones['name'][differs].tolist())}: the first has {zones['demand'][first]:,.6g} "
            f"t/day, and flows of {summed[first]:,.6g}. Change the flows, or drop the column"
        )


def flows_from_demand(
    tables: dict[str, Table], zones: pd.DataFrame, commodities: pd.DataFrame
) -> pd.DataFrame:
    if "demand" not in zones:
        table = tables["zones"]
        others = ", ".join(table.extra)
        numeric = [
            header
            for header, at in table.extra.items()
            if all(map(readings, table.cells(at))) and not is_code(header)
        ]
        choice = flag("demand", *numeric) if len(numeric) == 1 else flag("demand")
        what = "there is no demand" + (f" among: {others}" if others else "")
        remedy = (
            f"Add a demand column in t/day or a flows table (--flows), or say which it is with {choice}. "
            "To count every zone alike, give --column demand=1"
        )
        raise table.error(None, None, what, remedy)
    if len(commodities) > 1:
        what = "there are several commodities, but no flows to say how much of each"
        raise tables["commodities"].error(1, None, what, "Add a flows table, or keep one commodity")
    only = commodities["id"].iloc[0]
    return pd.DataFrame(
        {"supply": "", "zone": zones["id"], "commodity": only, "tons": zones["demand"]}
    )


def read_settings(table: Table | None, axes: list[str]) -> dict[str, Any]:
    if table is None:
        return {"currency_assumed": True}
    keys, values = [squeeze(key) for key in table.text("key")], table.text("value")
    table.unique("key", keys, "Keep one of them")
    center = [f"center_{axis}" for axis in axes]
    names = "format_version", "name", *center, "land_curve", "land_floor_km", "currency", "caveat"
    allowed = {squeeze(key): key for key in names}
    settings: dict[str, Any] = {}
    # The version comes first: a later format may have keys that this one does not know.
    for index in sorted(range(len(keys)), key=lambda i: keys[i] != "formatversion"):
        key = allowed.get(keys[index].replace("centre", "center").replace("city", ""))
        value = values[index]
        number = min(readings(value).values(), key=abs, default=None)
        if key is None:
            remedy = f"Use one of {', '.join(allowed.values())}"
            raise table.error(index, "key", f"unknown setting {table.text('key')[index]!r}", remedy)
        if key == "format_version" and number != FORMAT_VERSION:
            what = f"format_version {value} is not known: this release reads {FORMAT_VERSION}"
            raise table.error(index, "value", what, "Upgrade locmodel")
        if key == "land_curve" and value not in LAND_CURVES:
            remedy = f"Use one of {', '.join(LAND_CURVES)}"
            raise table.error(index, "value", f"unknown land_curve {value!r}", remedy)
        if key == "land_floor_km":
            if number is None or not 0 < number < np.inf:
                raise table.error(index, "value", f"{value!r} cannot be {key}", "Write km, above 0")
            settings[key] = number
        elif key in center:
            if number is None or abs(number) > {"center_lat": 90, "center_lon": 180}.get(key, 1e9):
                remedy = "Write a number, and see that latitude and longitude are not swapped"
                raise table.error(index, "value", f"{value!r} cannot be {key}", remedy)
            settings[key] = number
        elif key != "format_version":
            settings[key] = value
    point = tuple(settings.pop(key) for key in center if key in settings)
    if len(point) == 1:
        raise table.error(
            None, "key", "the center has one coordinate", f"Give {' and '.join(center)}"
        )
    settings["currency_assumed"] = "currency" not in settings
    return settings | ({"center": point} if point else {})
