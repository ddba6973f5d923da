"""From a `Table` to a DataFrame in the region format, whose rows are the table's own."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..checks import KM_IN, Floats, counted
from ..parameters import LAND_CURVES
from ..region import DEFAULT_RATES, DEGREES, PLANE, axes_of, listed
from .columns import axes_in, counts_zones_alike, index_ids, is_new
from .options import EQUAL_DEMAND, Log
from .table import Table
from .vocabulary import (
    DAYS_IN,
    LIMITS,
    YES,
    flag,
    is_code,
    meaning,
    readings,
    split_period,
    squeeze,
    stated_unit,
)

FARTHEST_KM = 100_000  # beyond any grid's false origin
OR_DISTANCES = ". Without coordinates, give the distances (--distances)"


class Places(NamedTuple):
    frame: pd.DataFrame
    table: Table  # where its rows came from
    unit: str | None  # that x and y came in


def read_places(table: Table, routed: bool, has_flows: bool, wanted: list[str]) -> Places:
    """Places that are `routed` by distances need no coordinates. `wanted` are the zones' axes."""
    points, unit = _points(table, routed, axes_in(table, wanted))
    if (axes := axes_of(points)) and wanted and axes != wanted:
        what = f"these places have {' and '.join(axes)}, but the zones have {' and '.join(wanted)}"
        raise table.error(None, None, what, "Give both the same kind of coordinates")
    places = pd.concat([read_names(table, points), points], axis=1)
    if table.kind == "zones" and not routed and not axes:
        raise table.lacks("lat", OR_DISTANCES)
    if table.kind == "zones" and counts_zones_alike(table):
        places["demand"] = 1.0
        table.log.used.add(EQUAL_DEMAND)
    elif "demand" in table:
        places["demand"], header = tons_a_day(table, "demand"), table.title("demand")
        if not has_flows and ("demand" in table.chosen or meaning("zones", header) != "demand"):
            table.note(
                f"{header!r} is taken as demand, in t/day. In any unit it sets the plan, "
                "but not the scale of yen and CO2"
            )
    if table.kind != "supplies":
        places = _with_other_columns(table, _with_site_columns(table, places))
    return Places(places, table, unit)


def _points(table: Table, routed: bool, axes: list[str]) -> tuple[pd.DataFrame, str | None]:
    """The coordinates, or no columns if there are none. And the unit that x and y came in."""
    nowhere, shaped = pd.DataFrame(index=range(len(table))), table.sheet.points is not None
    if not axes:
        return _centroids(table) if shaped else nowhere, None
    if shaped:
        table.note(f"placed by {' and '.join(axes)}, not by the geometry")
    points = pd.DataFrame({axis: table.numbers(axis) for axis in axes})
    if axes == DEGREES:
        return points, None
    unit = _plane_unit(table, abs(points.to_numpy()), routed)
    return points * KM_IN.get(unit, 1) if unit else nowhere, unit


def _centroids(table: Table) -> pd.DataFrame:
    sheet = table.sheet
    if (lost := np.isnan(sheet.points).any(axis=1)).any():
        raise table.error(lost.argmax(), None, "it has no geometry", "Give it one, or delete it")
    if sheet.repaired:
        table.log.warnings.append(
            f"{sheet.source}, row {listed(sheet.repaired)}: the outline crosses itself. "
            "It was repaired to find its centroid. Check its place on the map."
        )
    if polygons := sum(shape.area > 0 for shape in sheet.shapes):
        table.note(f"{counted(polygons, 'polygon')}, each placed at its centroid")
    return pd.DataFrame(sheet.points, columns=DEGREES)


def _plane_unit(table: Table, sizes: Floats, routed: bool) -> str | None:
    """The unit of x and y. None if nothing tells, and the distances make them needless."""
    x, y, given = table.title("x_km"), table.title("y_km"), table.options.distance_unit
    unit, named, most = stated_unit(x), "x_km" in table.chosen, sizes.max()
    degrees = (sizes <= [180, 90]).all()
    is_for_plane = not routed or not (named or degrees or given == "other")
    if unit not in KM_IN and given in (*KM_IN, "other") and is_for_plane:
        unit = given
        table.log.used.add("distance_unit")
        if unit == "other":
            return unit
    if unit in KM_IN or named:
        unit = unit if unit in KM_IN else "km"
        if most * KM_IN[unit] > FARTHEST_KM:
            bare = stated_unit(x) not in KM_IN and not routed
            table.log.warnings.append(
                f"{table.sheet.source}, row {table.row(sizes.max(axis=1).argmax())}: a coordinate of "
                f"{most:,.0f} {unit} is on no map of the Earth. If {x} and {y} are metres, "
                + ("give --distance-unit m." if bare else "head them 'x (m)' and 'y (m)'.")
            )
        return unit
    remedy = f"Give it, as with --distance-unit {'m' if most > 10_000 else 'km'}"
    if routed:
        remedy = f"If they are km, add {flag('x_km', x)}"
    if degrees:
        remedy += f". If they are degrees, add {flag('lon', x)} and {flag('lat', y)}"
    if not routed:
        raise table.error(None, None, f"{x} and {y} have no unit", remedy)
    table.note(f"{x} and {y} have no unit, so they are not used. {remedy}")
    return None


def _with_site_columns(table: Table, places: pd.DataFrame) -> pd.DataFrame:
    own: dict[str, Any] = {}
    if "land_price" in table:
        own["land_price"] = table.numbers("land_price", blank=np.nan)
    if "candidate" in table:
        own["candidate"] = _yes_no(table, "candidate")
    for limit in [limit for limit in LIMITS if limit in table]:
        own[limit] = table.numbers(limit, blank=np.nan)
        table.note(f"{table.title(limit)} limits a center's size")
    return places.assign(**own)


def _yes_no(table: Table, column: str) -> list[bool]:
    words = [unicodedata.normalize("NFKC", text).casefold() for text in table.text(column, True)]
    for index, word in enumerate(words):
        if word not in YES:
            raise table.error(index, column, f"{word!r} is not yes or no", "Write 1 or 0")
    return [YES[word] for word in words]


def _with_other_columns(table: Table, places: pd.DataFrame) -> pd.DataFrame:
    """They are kept for the user's own selections. One that seems meant for the model warns."""
    places = places.copy()
    for header, at in table.extra.items():
        texts = table.texts_at(at)
        if header not in (*places, *LIMITS, *DEGREES, *PLANE):
            whole = all(t.isascii() and t.isdigit() and t == str(int(t)) for t in texts)
            places[header] = list(map(int, texts)) if whole else texts
        if squeeze(header).startswith("capacity") and "capacity_t" not in (header, *places):
            remedy = flag("capacity_t", header)
            table.warn(f"{header!r} sets no limit. To limit a center's size by it, add {remedy}")
        says_where = re.search("candidate|eligible", squeeze(header)) and "candidate" not in places
        if says_where and texts[0].casefold() in YES:
            remedy = flag("candidate", header)
            table.warn(f"{header!r} is not read. If it says where a center may open, add {remedy}")
    if table.extra:
        table.note(f"kept but not used by the model: {', '.join(table.extra)}")
    return places


def borders(zones: Places) -> dict[str, Any] | None:
    """The zones' polygons, as `Region.borders` holds them."""
    if zones.table.sheet.shapes is None or "lat" not in zones.frame:
        return None
    features = [
        {"type": "Feature", "properties": {"id": key}, "geometry": shape.__geo_interface__}
        for key, shape in zip(zones.frame["id"], zones.table.sheet.shapes, strict=True)
        if shape is not None and shape.area
    ]
    return {"type": "FeatureCollection", "features": features} if features else None


def read_names(table: Table, points: pd.DataFrame | None = None) -> pd.DataFrame:
    if "name" not in table and "id" not in table:
        if not (ids := index_ids(table)):
            table.note("no id or name, so the rows are numbered from 1")
            ids = [str(n) for n in range(1, len(table) + 1)]
        return pd.DataFrame({"id": ids, "name": ids})
    ids = table.text("id") if "id" in table else _names_as_ids(table, points)
    table.unique("id" if "id" in table else "name", ids, "Give each row its own id")
    names = table.text("name", blank=True) if "name" in table and "id" in table else ids
    if "id" not in table and all(map(str.isdigit, table.text("name", blank=True))):
        names = _names_in_words(table) or names  # a column such as CITY may hold a code
    places = pd.DataFrame({"id": ids, "name": [n or i for n, i in zip(names, ids, strict=True)]})
    if is_new(table) or "id" not in table:
        places.loc[places["name"].duplicated(keep=False), "name"] += " (" + places["id"] + ")"
    return places


def _names_as_ids(table: Table, points: pd.DataFrame | None) -> list[str]:
    """Places with coordinates may lack a name. Without them, such a row is a remark or a total."""
    names = table.text("name", blank=points is not None and bool(axes_of(points)))
    if "" in names:
        names = [name or f"row {table.row(index)}" for index, name in enumerate(names)]
        table.note("each place with no name is called by its row")
    if points is not None and len(set(names)) < len(names):
        return _tell_apart(table, names, points)
    return names


def _names_in_words(table: Table) -> list[str]:
    """The first spare column whose header ends in "name", if it has a word for each row."""
    for header, at in table.extra.items():
        texts, is_name = table.texts_at(at), squeeze(header).endswith(("name", "名"))
        if is_name and all(texts) and not any(map(readings, texts)):
            return texts
    return []


def _tell_apart(table: Table, names: list[str], points: pd.DataFrame) -> list[str]:
    """Add to a shared name whatever other column differs, such as the state, or else the row."""
    counts = Counter(names)
    shared = [row for row, name in enumerate(names) if counts[name] > 1]
    columns = [table.texts_at(at) for at in table.without(*LIMITS).extra.values()]
    columns.sort(key=lambda texts: bool(readings(texts[shared[0]])))  # words before numbers
    useful = [c for c in columns if len({(names[r], c[r]) for r in shared if c[r]}) == len(shared)]
    places = [(name, *point) for name, point in zip(names, points.to_numpy().tolist(), strict=True)]
    if not useful or axes_of(points):  # one name at one spot is a row entered twice
        first: dict[tuple, int] = {}
        for row in shared:
            if (earlier := first.setdefault(places[row], row)) != row:
                what = f"{names[row]!r} is a duplicate of row {table.row(earlier)}"
                remedy = "Add the two up in one row, or give each an id"
                raise table.error(row, "name", what, remedy)
    told = names.copy()
    for row in shared:
        told[row] += f" ({useful[0][row] if useful else f'row {table.row(row)}'})"
    table.note(f"told apart {listed([told[row] for row in shared])}")
    return told


_ASSUMED = {"supply": "", "commodity": "freight"}  # the id, where there is no such table


def read_commodities(table: Table | None, log: Log) -> pd.DataFrame:
    if table is None:
        log.notes.append(
            "no commodities: one is assumed, at {transport_cost:g} yen/t·km inbound and "
            "{delivery_cost:g} outbound".format(**DEFAULT_RATES)
        )
        return pd.DataFrame([{"id": "freight", "name": "freight", **DEFAULT_RATES}])
    rates = {column: table.numbers(column) for column in DEFAULT_RATES}
    return read_names(table).assign(**rates)


def tons_a_day(table: Table, column: str) -> Floats:
    """A column of demand, with the options `blank_demand` and `per` applied."""
    per, header = table.options.per, table.title(column)
    table.log.used.update(["blank_demand", "per"])
    for index, row in enumerate(table.body if table.sheet.merged else ()):
        if (row, table.at[column]) in table.sheet.merged:
            what = "a merged cell could be each row's demand, or their sum"
            raise table.error(index, column, what, "Give each row its own")
    stated = split_period(header)[1]
    if per and stated not in (None, per):
        table.warn(f"{header!r} is read as tonnes a {per}, as --per says. Check that")
    elif not per and stated not in (None, "day"):
        table.warn(
            f"{header!r} looks like a {stated}'s freight, but is read as a day's. Give --per "
            f"{stated} (per={stated!r}) to convert it, or --per day to keep it"
        )
    if (days := DAYS_IN[per or "day"]) != 1:
        table.note(f"{header!r} is for a {per}, and divided by {days:.4g}")
    return table.numbers(column, table.options.blank_demand) / days


def read_flows(table: Table, targets: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """`targets` are the zones, and the supplies and the commodities if the user gave them."""
    links, flows = {"supply": "supplies", "zone": "zones", "commodity": "commodities"}, {}
    for column, kind in links.items():
        ids = targets[kind]["id"].to_numpy() if kind in targets else [_ASSUMED[column]]
        if kind in targets and (column in table or column == "zone" or len(ids) > 1):
            row_of = {key: row for row, key in enumerate(ids)}
            flows[column] = np.take(ids, table.look_up(column, row_of, kind))
            continue
        flows[column] = np.full(len(table), ids[0])
        if column in table and any(table.text(column, blank=True)):
            unused = f"the {column} column is not used, as there are no {kind}"
            table.note(unused)
            if kind == "supplies":
                advice = "Give them with --supplies, or transport into the centers is left out"
                table.warn(f"{unused}. {advice}", only_for_cost=True)
    _warn_of_unread_flow_details(table)
    given = [table.text(column, blank=True) for column in links if column in table]
    table.unique("zone", list(zip(*given, strict=True)), "Add the two flows up in one row")
    if idle := len(targets["zones"]) - len(set(flows["zone"])):
        table.note(f"none goes to {idle} of the zones, so their demand is 0")
    return pd.DataFrame({**flows, "tons": tons_a_day(table, "tons")})


def _warn_of_unread_flow_details(table: Table) -> None:
    """Every row is added in, as tonnes. So a subtotal, or a row in another unit, would pass unseen."""
    goods = table.text("commodity", blank=True) if "commodity" in table else []
    sums = [name for name in dict.fromkeys(goods) if re.match(r"(?i)(all|total)\b", name)]
    if sums and len(set(goods)) > 1:
        what = f"{sums[0]!r} looks like a sum of the other commodities"
        table.warn(f"{what}. If it is, delete its rows")
    for header, at in table.extra.items():
        if squeeze(header) in ("unit", "units", "単位") and len(set(table.cells(at))) > 1:
            table.warn(f"the column {header!r} is not read, so every row is taken as tonnes")
    if table.extra:
        table.note(f"not used: {', '.join(table.extra)}")


def compare_with_demand(table: Table, zones: pd.DataFrame, flows: pd.DataFrame) -> None:
    """The flows replace the zones' demand, so a change to that column alone would be lost."""
    table.note("demand is not used, as there are flows")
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
    tables: Mapping[str, Table], zones: pd.DataFrame, commodities: pd.DataFrame
) -> pd.DataFrame:
    table = tables["zones"]
    if "demand" not in zones:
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


FORMAT_VERSION = 1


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
        remedy = f"Give {' and '.join(center)}"
        raise table.error(None, "key", "the center has one coordinate", remedy)
    settings["currency_assumed"] = "currency" not in settings
    return settings | ({"center": point} if point else {})
