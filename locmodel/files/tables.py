"""What each of a region's tables must hold, and how it becomes a checked DataFrame."""

import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Ints
from ..parameters import LAND_CURVES
from ..region import straight_km
from .columns import Table, squeeze
from .sheets import readings

FORMAT_VERSION = 1
DEFAULT_RATES = {"transport_cost": 90.0, "delivery_cost": 320.0}  # yen/t·km, assumed


def read_places(table: Table, axes: list[str], beside: pd.DataFrame | None = None) -> pd.DataFrame:
    key = "name" if "name" in table and "id" not in table else "id"
    ids = table.text(key)
    table.unique(key, ids, "Give each row its own id")
    names = table.text("name", blank=True) if "name" in table else ids
    places = pd.DataFrame({"id": ids, "name": [n or i for n, i in zip(names, ids, strict=True)]})
    for axis in axes:
        places[axis] = table.numbers(axis, signed=True)
    if "lat" in axes:
        _check_degrees(table, places[axes].to_numpy(), None if beside is None else beside[axes])
    return places


def _check_degrees(table: Table, points: Any, beside: pd.DataFrame | None) -> None:
    swapped = "Are latitude and longitude swapped? Exchange them"
    for column, values, most in (("lat", points[:, 0], 90), ("lon", points[:, 1], 180)):
        for index in np.flatnonzero(abs(values) > most):
            what = f"{values[index]:g} is outside −{most} to {most}"
            hint = swapped if column == "lat" and abs(values[index]) <= 180 else "Write degrees"
            raise table.error(index, column, what, hint)
    # Both may be in range, as in Europe. Then a swapped row is far away, and near if turned round.
    middle = np.median(points if beside is None else beside, axis=0, keepdims=True)
    km, turned = (straight_km(p, middle, True)[:, 0] for p in (points, points[:, ::-1]))
    usual = np.median(km if beside is None else straight_km(beside.to_numpy(), middle, True))
    for index in np.flatnonzero((km > max(500, 10 * usual)) & (turned < km / 5)):
        raise table.error(index, "lat", f"this place is {km[index]:,.0f} km from the rest", swapped)


def read_zones(table: Table, axes: list[str]) -> pd.DataFrame:
    zones = read_places(table, axes)
    if "demand" in table:
        zones["demand"] = table.numbers("demand")
    if "land_price" in table:
        zones["land_price"] = table.numbers("land_price", blank=True)
    if "candidate" in table:
        zones["candidate"] = table.yes_no("candidate")
        if not zones["candidate"].any():
            raise table.error(0, "candidate", "no zone is a candidate", "Mark at least one with 1")
    for header in [header for header in table.extra if header not in zones]:
        texts = table.text(header, blank=True)
        plain = all(text.isascii() and text.isdigit() and text == str(int(text)) for text in texts)
        zones[header] = list(map(int, texts)) if plain else texts
    if table.extra:
        table.notes.append(f"zones: kept but not used by the model: {', '.join(table.extra)}")
    return zones


def read_commodities(tables: dict[str, Table], notes: list[str]) -> pd.DataFrame:
    if "commodities" not in tables:
        notes.append(
            "no commodities: one is assumed, at {transport_cost:g} yen/t·km inbound and "
            "{delivery_cost:g} outbound".format(**DEFAULT_RATES)
        )
        return pd.DataFrame([{"id": "freight", "name": "freight", **DEFAULT_RATES}])
    table = tables["commodities"]
    rates = {column: table.numbers(column) for column in DEFAULT_RATES}
    return read_places(table, []).assign(**rates)


def _rows(table: Table, column: str, ids: pd.Series, what: str) -> Ints:
    """The row of `ids` that each cell names. Full-width digits match their plain forms."""
    index = {unicodedata.normalize("NFKC", i): row for row, i in enumerate(ids)}
    index |= {i: row for row, i in enumerate(ids)}
    texts = table.text(column)
    found = {t: index.get(t, index.get(unicodedata.normalize("NFKC", t), -1)) for t in set(texts)}
    rows = np.array([found[text] for text in texts])
    for at in np.flatnonzero(rows < 0):
        like = [i for i in ids if i.lstrip("0").casefold() == texts[at].lstrip("0").casefold()]
        remedy = f"Did you mean {like[0]!r}? Write it so" if like else "Correct it, or add it there"
        raise table.error(at, column, f"unknown id {texts[at]!r}: it is not in {what}", remedy)
    return rows


def read_flows(
    tables: dict[str, Table], zones: pd.DataFrame, supplies: pd.DataFrame, commodities: pd.DataFrame
) -> pd.DataFrame:
    table, flows = tables["flows"], {}
    links = {"supply": "supplies", "zone": "zones", "commodity": "commodities"}
    for (column, kind), target in zip(links.items(), (supplies, zones, commodities), strict=True):
        if kind in tables and (column in table or column == "zone" or len(target) > 1):
            flows[column] = target["id"].to_numpy()[_rows(table, column, target["id"], kind)]
        else:
            flows[column] = np.full(len(table), target["id"].iloc[0] if len(target) else "")
            if column in table:
                table.notes.append(
                    f"flows: the {column} column is not used, as there are no {kind}"
                )
    given = [table.text(column, blank=True) for column in links if column in table]
    table.unique("zone", list(zip(*given, strict=True)), "Add the two flows up in one row")
    if "demand" in zones:
        table.notes.append("zones: demand is not used, as there are flows")
    if idle := len(zones) - len(set(flows["zone"])):
        table.notes.append(f"flows: none goes to {idle} of the zones, so their demand is 0")
    return pd.DataFrame({**flows, "tons": table.numbers("tons")})


def flows_from_demand(
    tables: dict[str, Table], zones: pd.DataFrame, commodities: pd.DataFrame
) -> pd.DataFrame:
    if "demand" not in zones:
        remedy = "Add a demand column in t/day, or a flows table"
        raise tables["zones"].error(None, None, "there is no demand", remedy)
    if len(commodities) > 1:
        what = "there are several commodities, but no flows to say how much of each"
        raise tables["commodities"].error(1, None, what, "Add a flows table, or keep one commodity")
    only = commodities["id"].iloc[0]
    return pd.DataFrame(
        {"supply": "", "zone": zones["id"], "commodity": only, "tons": zones["demand"]}
    )


def read_distances(
    tables: dict[str, Table], zones: pd.DataFrame, supplies: pd.DataFrame, notes: list[str]
) -> pd.DataFrame | None:
    if "distances" not in tables:
        notes.append("no distances: straight lines are used")
        return None
    table, count = tables["distances"], len(zones)
    ids = pd.concat([zones["id"], supplies["id"]], ignore_index=True)
    for row in np.flatnonzero(ids.duplicated()):
        what = f"{ids[row]!r} is also a zone's id, so the distances are ambiguous"
        raise tables["supplies"].error(row - count, None, what, "Rename the supply point")
    start, end = (_rows(table, column, ids, "zones or supplies") for column in ("from", "to"))
    distances = pd.DataFrame({"from": ids.to_numpy()[start], "to": ids.to_numpy()[end]})
    table.unique("to", list(distances.itertuples(index=False, name=None)), "Keep one of them")
    distances["km"] = table.numbers("km")

    given, needed = np.zeros((2, len(ids), len(ids)), bool)
    given[start, end] = True
    sites = np.flatnonzero(zones.get("candidate", np.ones(count)))
    needed[sites, :count] = needed[count:, sites] = True
    np.fill_diagonal(needed, False)
    if len(supplies) and max(start.max(), end.max()) < count:
        needed[count:] = False
        notes.append("distances: none has a supply point, so the inbound legs are straight lines")
    missing = needed & ~given & ~given.T
    if missing.any():
        a, b = (ids[int(i)] for i in np.unravel_index(missing.argmax(), missing.shape))
        what = f"the distance from {a!r} to {b!r} is missing ({missing.sum():,} legs in all)"
        raise table.error(None, "km", what, "Add a row for each pair, in either direction")
    if mirrored := int((needed & ~given).sum()):
        notes.append(f"distances: {mirrored:,} are given one way only, and used both ways")
    return distances


def read_settings(table: Table | None, axes: list[str]) -> dict[str, Any]:
    if table is None:
        return {}
    keys, values = [squeeze(key) for key in table.text("key")], table.text("value")
    table.unique("key", keys, "Keep one of them")
    center = [f"center_{axis}" for axis in axes]
    allowed = {squeeze(key): key for key in ("format_version", *center, "land_curve", "caveat")}
    settings: dict[str, Any] = {}
    # The version comes first: a later format may have keys that this one does not know.
    for index in sorted(range(len(keys)), key=lambda i: keys[i] != "formatversion"):
        key, value = (
            allowed.get(keys[index].replace("centre", "center").replace("city", "")),
            values[index],
        )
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
        if key in center:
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
    return settings | ({"center": point} if point else {})
