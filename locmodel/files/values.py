"""From a `Table` to a DataFrame in the region format, whose rows are the table's own."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..checks import KM_IN, Floats, counted
from ..parameters import LAND_CURVES
from ..region import DEFAULT_RATES, DEGREES, PLANE, axes_of, listed
from .columns import axes_in, counts_zones_alike, index_ids, is_new
from .options import EQUAL_DEMAND, Log, flag
from .table import NO_FIXED_COST, Matrix, RegionError, Table, rows_by_key
from .vocabulary import (
    DASHES,
    DAYS_IN,
    FIXED_COST,
    LIMITS,
    TIMES,
    YES,
    heads_a_code,
    meaning,
    plain,
    readings,
    split_period,
    squeeze,
    stated_unit,
)

FORMAT_VERSION = 1
_CHOICES = {"land_curve": [*LAND_CURVES], "distance_unit": [*TIMES, "other"]}
_ASSUMED = {"supply": "", "commodity": "freight"}  # the id, where there is no such table


class Places(NamedTuple):
    frame: pd.DataFrame
    table: Table  # where its rows came from
    unit: str | None  # that x and y came in


def read_places(table: Table, routed: bool, has_flows: bool, wanted: list[str]) -> Places:
    """Places that are `routed` by distances need no coordinates. `wanted` are the zones' axes."""
    points, unit = _points(table, routed, axes_in(table, wanted))
    if (axes := axes_of(points)) and wanted and axes != wanted:
        what = f"these places have {' and '.join(axes)}, but the zones have {' and '.join(wanted)}"
        raise table.error(what, "Give both the same kind of coordinates")
    places = pd.concat([_read_names(table, points), points], axis=1)
    if not routed and not axes and table.kind == "zones":
        raise lacks_coordinates(table, "lat")
    if table.kind == "zones" and counts_zones_alike(table):
        places["demand"] = 1.0
        table.log.used.add(EQUAL_DEMAND)
    elif "demand" in table:
        places["demand"], header = _tons_a_day(table, "demand"), table.title("demand")
        if has_flows:
            table.note("demand is not used, as there are flows")
        elif "demand" in table.chosen or meaning("zones", header) != "demand":
            table.note(
                f"{header!r} is taken as demand, in t/day. In any unit it sets the plan, "
                "but not the scale of yen and CO2"
            )
    if table.kind != "supplies":
        places = _with_other_columns(table, places.assign(**dict(_site_columns(table))))
    return Places(places, table, unit)


def lacks_coordinates(table: Table, axis: str) -> RegionError:
    for header, at in table.extra.items():
        if re.fullmatch(r"[(\[]?-?\d+\.\d+[,; ]+-?\d+\.\d+[)\]]?", table.texts_at(at)[0]):
            what = f"{header!r} seems to hold both coordinates"
            return table.error(
                what, "Split it into two columns of plain numbers, headed lat and lon"
            )
    return table.lacks(axis, ". Without coordinates, give the distances (--distances)")


def _points(table: Table, routed: bool, axes: list[str]) -> tuple[pd.DataFrame, str | None]:
    """The coordinates, or no columns if there are none. And the unit that x and y came in."""
    nowhere, sheet = pd.DataFrame(index=range(len(table))), table.sheet
    if axes:
        if sheet.points is not None:
            table.note(f"placed by {' and '.join(axes)}, not by the geometry")
        points = pd.DataFrame({axis: table.numbers(axis) for axis in axes})
        unit = None if axes == DEGREES else _plane_unit(table, abs(points.to_numpy()), routed)
        return points * KM_IN.get(unit or "", 1) if unit or axes == DEGREES else nowhere, unit
    if sheet.points is None:
        return nowhere, None
    if (lost := np.isnan(sheet.points).any(axis=1)).any():
        raise table.error("it has no geometry", "Give it one, or delete it", lost.argmax())
    if sheet.repaired:
        table.log.warnings.append(
            f"{sheet.source}, row {listed(sheet.repaired)}: the outline crosses itself. "
            "It was repaired to find its centroid. Check its place on the map."
        )
    if polygons := sum(shape.area > 0 for shape in sheet.shapes):
        table.note(f"{counted(polygons, 'polygon')}, each placed at its centroid")
    return pd.DataFrame(sheet.points, columns=DEGREES), None


def _plane_unit(table: Table, sizes: Floats, routed: bool) -> str | None:
    """The unit of x and y. None if nothing tells, and the distances make them needless."""
    x, y, given = table.title("x_km"), table.title("y_km"), table.options.distance_unit
    unit, named, degrees = stated_unit(x), "x_km" in table.chosen, (sizes <= [180, 90]).all()
    is_for_plane = not routed or not (named or degrees or given == "other")
    if unit not in KM_IN and given in (*KM_IN, "other") and is_for_plane:
        table.log.used.add("distance_unit")
        return given
    if unit in KM_IN or named:
        return unit if unit in KM_IN else "km"
    remedy = f"Give it, as with --distance-unit {'m' if sizes.max() > 10_000 else 'km'}"
    remedy = f"If they are km, add {flag('x_km', x)}" if routed else remedy
    if degrees:
        remedy += f". If they are degrees, add {flag('lon', x)} and {flag('lat', y)}"
    if not routed:
        raise table.error(f"{x} and {y} have no unit", remedy)
    table.note(f"{x} and {y} have no unit, so they are not used. {remedy}")
    return None


def _site_columns(table: Table) -> Iterator[tuple[str, Any]]:
    if "land_price" in table:
        yield "land_price", table.numbers("land_price", blank=np.nan)
    if "candidate" in table:
        words = [plain(text).casefold() for text in table.text("candidate", blank=True)]
        for word in [word for word in words if word not in YES]:
            what = f"{word!r} is not yes or no"
            raise table.error(what, "Write 1 or 0", words.index(word), "candidate")
        yield "candidate", [YES[word] for word in words]
    for limit in [limit for limit in LIMITS if limit in table]:
        yield limit, table.numbers(limit, blank=np.nan)
        table.note(f"{table.title(limit)} limits a center's size")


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
        if re.search(FIXED_COST, squeeze(header)):
            table.warn(f"{header!r} {NO_FIXED_COST}")
        says_where = re.search("candidate|eligible", squeeze(header)) and "candidate" not in places
        if says_where and plain(texts[0]).casefold() in YES:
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


def _read_names(table: Table, points: pd.DataFrame | None = None) -> pd.DataFrame:
    """Each row's id and name. Either stands in for the other."""
    if "id" in table:
        table.unique("id", ids := table.text("id"), f"Give each row its own id, or {flag('id')}")
        names = table.text("name", blank=True) if "name" in table else ids
    elif "name" in table:
        # Places with coordinates may lack a name. Without them, such a row is a remark or a total.
        given = table.text("name", blank=points is not None and bool(axes_of(points)))
        if "" in given:
            table.note("each place with no name is called by its row")
        ids = [name or f"row {table.row(index)}" for index, name in enumerate(given)]
        if points is not None and len(set(ids)) < len(ids):
            ids = _tell_apart(table, ids, points)
        table.unique("name", ids, "Give each row its own id")
        is_code = all(map(str.isdigit, given))  # as under a header such as CITY
        names = (is_code and _names_in_words(table)) or ids
    elif not (ids := (names := index_ids(table))):
        table.note("no id or name, so the rows are numbered from 1")
        ids = names = [str(n + 1) for n in range(len(table))]
    places = pd.DataFrame({"id": ids, "name": [n or i for n, i in zip(names, ids, strict=True)]})
    if is_new(table) or "id" not in table:
        places.loc[places["name"].duplicated(keep=False), "name"] += " (" + places["id"] + ")"
    return places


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
                raise table.error(what, remedy, row, "name")
    told = names.copy()
    for row in shared:
        told[row] += f" ({useful[0][row] if useful else f'row {table.row(row)}'})"
    table.note(f"told apart {listed([told[row] for row in shared])}")
    return told


def read_commodities(table: Table | None, log: Log) -> pd.DataFrame:
    if table is not None:
        return _read_names(table).assign(**{rate: table.numbers(rate) for rate in DEFAULT_RATES})
    rates = "{transport_cost:g} yen/t·km inbound and {delivery_cost:g} outbound"
    log.notes.append(f"no commodities: one is assumed, at {rates.format(**DEFAULT_RATES)}")
    return pd.DataFrame([{"id": "freight", "name": "freight", **DEFAULT_RATES}])


def _tons_a_day(table: Table, column: str) -> Floats:
    """A column of demand, with the options `blank_demand` and `per` applied."""
    per, header = table.options.per, table.title(column)
    table.log.used.update(["blank_demand", "per"])
    cells = product(table.body, table.columns if isinstance(table, Matrix) else [table.at[column]])
    for index, cell in enumerate(cells if table.sheet.merged else ()):
        if cell in table.sheet.merged:
            what = "a merged cell could be each row's demand, or their sum"
            raise table.error(what, "Give each row its own", index, column)
    periods = ((text, split_period(text)[1]) for text in table.headings(column))
    said, stated = next((each for each in periods if each[1]), ("", None))
    if per and stated not in (None, per):
        table.warn(f"{said!r} is read as tonnes a {per}, as --per says. Check that")
    elif not per and stated not in (None, "day"):
        table.warn(
            f"{said!r} looks like a {stated}'s freight, but is read as a day's. Give --per "
            f"{stated} (per={stated!r}) to convert it, or --per day to keep it"
        )
    if (days := DAYS_IN[per or "day"]) != 1:
        table.note(f"{header!r} is for a {per}, and divided by {days:.4g}")
    blank = table.options.blank_demand
    if blank is None and isinstance(table, Matrix):
        blank = 0
    return table.numbers(column, blank, DASHES) / days


def read_flows(table: Table, targets: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """`targets` are the zones, and the supplies and the commodities if the user gave them."""
    links, flows = {"supply": "supplies", "zone": "zones", "commodity": "commodities"}, {}
    for column, kind in links.items():
        ids = targets[kind]["id"].to_numpy() if kind in targets else [_ASSUMED[column]]
        if kind in targets and (column in table or column == "zone" or len(ids) > 1):
            flows[column] = np.take(ids, table.look_up(column, rows_by_key(targets[kind]), kind))
            continue
        flows[column] = np.full(len(table), ids[0])
        if column in table and any(table.text(column, blank=True)):
            unused = f"the {column} column is not used, as there are no {kind}"
            table.note(unused)
            if kind == "supplies":
                advice = "Give them with --supplies, or transport into the centers is left out"
                table.warn(f"{unused}. {advice}", only_for_cost=True)
    if table.extra:
        table.note(f"not used: {', '.join(table.extra)}")
    given = [table.text(column, blank=True) for column in links if column in table]
    table.unique("zone", list(zip(*given, strict=True)), "Add the two flows up in one row")
    if idle := len(targets["zones"]) - len(set(flows["zone"])):
        table.note(f"none goes to {idle} of the zones, so their demand is 0")
    return pd.DataFrame({**flows, "tons": _tons_a_day(table, "tons")})


def flows_from_demand(
    zones: Places, commodities: pd.DataFrame, given: Table | None
) -> pd.DataFrame:
    """`given` is the table that the commodities came from."""
    frame, table, _ = zones
    if "demand" not in frame:
        numeric = [h for h, at in table.extra.items() if all(map(readings, table.texts_at(at)))]
        amounts = [header for header in numeric if not heads_a_code(header)]
        choice = flag("demand", *amounts) if len(amounts) == 1 else flag("demand")
        raise table.error(
            "there is no demand" + (f" among: {', '.join(table.extra)}" if table.extra else ""),
            f"Add a demand column in t/day or a flows table (--flows), or say which it is with {choice}. "
            "To count every zone alike, give --column demand=1",
        )
    if given and len(given) > 1:
        what = "there are several commodities, but no flows to say how much of each"
        raise given.error(what, "Add a flows table, or keep one commodity", 1)
    flows = {"supply": "", "zone": frame["id"], "commodity": commodities["id"].iloc[0]}
    return pd.DataFrame({**flows, "tons": frame["demand"]})


def read_settings(table: Table | None, axes: list[str]) -> dict[str, Any]:
    if table is None:
        return {"currency_assumed": True}
    keys, values = [squeeze(key) for key in table.text("key")], table.text("value")
    table.unique("key", keys, "Keep one of them")
    center = [f"center_{axis}" for axis in axes]
    names = "format_version", "name", *center, "land_curve", "land_floor_km", "currency", "caveat"
    allowed = {squeeze(key): key for key in (*names, "distance_unit")}
    settings: dict[str, Any] = {}
    # The version comes first: a later format may have keys that this one does not know.
    for index in sorted(range(len(keys)), key=lambda i: keys[i] != "formatversion"):
        key = allowed.get(keys[index].replace("centre", "center").replace("city", ""))
        value = values[index]
        number = min(readings(value).values(), key=abs, default=np.nan)
        if key is None:
            remedy = f"Use one of {', '.join(allowed.values())}"
            raise table.error(f"unknown setting {table.text('key')[index]!r}", remedy, index, "key")
        if key == "format_version" and number != FORMAT_VERSION:
            what = f"format_version {value} is not known: this release reads {FORMAT_VERSION}"
            raise table.error(what, "Upgrade locmodel", index, "value")
        if value not in _CHOICES.get(key, [value]):
            remedy = f"Use one of {', '.join(_CHOICES[key])}"
            raise table.error(f"unknown {key} {value!r}", remedy, index, "value")
        if key == "land_floor_km" and not 0 < number < np.inf:
            raise table.error(f"{value!r} cannot be {key}", "Write km, above 0", index, "value")
        if key in center and not abs(number) <= {"center_lat": 90, "center_lon": 180}.get(key, 1e9):
            remedy = "Write a number, and see that latitude and longitude are not swapped"
            raise table.error(f"{value!r} cannot be {key}", remedy, index, "value")
        if key != "format_version":
            settings[key] = number if key in (*center, "land_floor_km") else value
    point = tuple(settings.pop(key) for key in center if key in settings)
    if len(point) == 1:
        remedy = f"Give {' and '.join(center)}"
        raise table.error("the center has one coordinate", remedy, column="key")
    settings["currency_assumed"] = "currency" not in settings
    return settings | ({"center": point} if point else {})
