"""Zones, sites and supply points: their names, their coordinates, and their other columns."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from ..checks import KM_IN, counted
from ..region import listed
from .columns import YES, Table
from .geo import take_wkt
from .options import EQUAL_DEMAND
from .sheets import RegionError
from .vocabulary.headers import flag, meaning
from .vocabulary.numbers import readings
from .vocabulary.spelling import as_text, squeeze
from .vocabulary.units import stated_unit

DEGREES, PLANE = ["lat", "lon"], ["x_km", "y_km"]
FARTHEST_KM = 100_000  # beyond any grid's false origin
LIMITS = ("capacity_t", "minimum_t")
OR_DISTANCES = ". Without coordinates, give the distances (--distances)"


def axes_of(places: pd.DataFrame) -> list[str]:
    return DEGREES if "lat" in places else PLANE if "x_km" in places else []


def read_places(table: Table, routed: bool, beside: pd.DataFrame | None = None) -> pd.DataFrame:
    """Ids, names and coordinates. Places that are `routed` by a distances table need no coordinates."""
    _pass_over_blank_labels(table)
    wanted = [] if beside is None else axes_of(beside)
    points = _points(table, routed, wanted)
    axes = axes_of(points)
    if axes and wanted and axes != wanted:
        what = f"these places have {' and '.join(axes)}, but the zones have {' and '.join(wanted)}"
        raise table.error(None, None, what, "Give both the same kind of coordinates")
    return pd.concat([read_names(table, points), points], axis=1)


def _points(table: Table, routed: bool, wanted: list[str]) -> pd.DataFrame:
    kinds = sorted([DEGREES, PLANE], key=lambda axes: (axes[0] not in table.chosen, axes != wanted))
    axes = next((axes for axes in kinds if all(axis in table for axis in axes)), None)
    if axes is None and table.sheet.points is None:
        axes = _likely_axes(table)
    if axes is None:
        return _geometry(table, routed)
    if table.sheet.points is not None:
        table.notes.append(f"{table.kind}: placed by {' and '.join(axes)}, not by the geometry")
    for axis in axes:
        if not table.guess(axis):
            raise table.lacks(axis)
    scale = _plane_scale(table, routed) if axes == PLANE else 1
    if scale is None:
        return pd.DataFrame(index=range(len(table)))
    return pd.DataFrame({axis: table.numbers(axis) * scale for axis in axes})


def _likely_axes(table: Table) -> list[str] | None:
    found = {axis for axis in DEGREES + PLANE if axis in table or table.guesses(axis)}
    if "x_km" in table or (found >= {*PLANE} and not found >= {*DEGREES}):
        return PLANE
    return DEGREES if found & {*DEGREES} else None


def _geometry(table: Table, routed: bool) -> pd.DataFrame:
    """The places of the table's shapes, or no columns if it has none."""
    if table.sheet.points is None:
        try:
            take_wkt(table)
        except RegionError as error:
            if not routed:
                raise
            table.notes.append(f"{table.kind}: the geometry is not used. {error}")
    if (points := table.sheet.points) is None:
        return pd.DataFrame(index=range(len(table)))
    if (unplaced := np.isnan(points).any(axis=1)).any():
        raise table.error(
            unplaced.argmax(), None, "it has no geometry", "Give it one, or delete it"
        )
    if table.sheet.repaired:
        table.reading.warnings.append(
            f"{table.sheet.source}, row {listed(table.sheet.repaired)}: the outline crosses itself. "
            "It was repaired to find its centroid. Check its place on the map."
        )
    if polygons := sum(shape.area > 0 for shape in table.sheet.shapes):
        table.notes.append(
            f"{table.kind}: {counted(polygons, 'polygon')}, each placed at its centroid"
        )
    return pd.DataFrame(points, columns=DEGREES)


def _plane_scale(table: Table, routed: bool) -> float | None:
    """The km in one unit of x and y. None if nothing tells, and the distances make them needless."""
    reading, (x, y) = table.reading, (abs(table.numbers(axis)) for axis in PLANE)
    unit, named = stated_unit(table.title("x_km")), "x_km" in table.chosen
    degrees = x.max() <= 180 and y.max() <= 90
    if unit not in KM_IN and reading.distance_unit in KM_IN and not (routed and (named or degrees)):
        unit = reading.distance_unit
        reading.used.add("distance_unit")
    headers = [table.title(axis) for axis in PLANE]
    most = max(x.max(), y.max())
    if reading.distance_unit == "other" and unit not in KM_IN and not routed:
        reading.plane_unit = "other"
        reading.used.add("distance_unit")
        return 1
    if unit in KM_IN or named:
        unit = unit if unit in KM_IN else "km"
        reading.plane_unit = reading.plane_unit or unit
        if most * KM_IN[unit] > FARTHEST_KM:
            bare = stated_unit(headers[0]) not in KM_IN and not routed
            reading.warnings.append(
                f"{table.sheet.source}, row {table.row(np.maximum(x, y).argmax())}: a coordinate of "
                f"{most:,.0f} {unit} is on no map of the Earth. If {' and '.join(headers)} are metres, "
                + ("give --distance-unit m." if bare else "head them 'x (m)' and 'y (m)'.")
            )
        return KM_IN[unit]
    what = f"{' and '.join(headers)} have no unit"
    remedy = f"Give it, as with --distance-unit {'m' if most > 10_000 else 'km'}"
    if routed:
        remedy = f"If they are km, add {flag('x_km', headers[0])}"
    if degrees:
        remedy += (
            f". If they are degrees, add {flag('lon', headers[0])} and {flag('lat', headers[1])}"
        )
    if not routed:
        raise table.error(None, None, what, remedy)
    table.notes.append(f"{table.kind}: {what}, so they are not used. {remedy}")
    return None


def _pass_over_blank_labels(table: Table) -> None:
    """An empty column of ids or names is not used, and a full column of names beats one with blanks."""
    for label in ("id", "name"):
        if label in table and label not in table.chosen and not any(table.text(label, blank=True)):
            table.at[f"empty {label}"] = table.at.pop(label)
    if "id" in table:
        table.coded("id")  # a row with no id is a remark or a total: say that before all else
    elif "name" in table and "name" not in table.chosen and "" in table.text("name", blank=True):
        full = [at for at in table.guesses("name") if all(map(as_text, table.cells(at)))]
        if full:
            table.take("name", full[:1])


def read_names(table: Table, points: pd.DataFrame | None = None) -> pd.DataFrame:
    """Each row's id and name. Either stands in for the other."""
    if "name" not in table and "id" not in table:
        table.guess("id")
    # Beside an id a name is only a label, so two that could be meant are not worth an error.
    if "id" not in table or (_is_new(table) and len(table.guesses("name")) == 1):
        table.guess("name")
    if "name" not in table and "id" not in table:
        ids = _unheaded_ids(table)
        return pd.DataFrame({"id": ids, "name": ids})
    ids = table.text("id") if "id" in table else _names_as_ids(table, points)
    table.unique("id" if "id" in table else "name", ids, "Give each row its own id")
    names = table.text("name", blank=True) if "name" in table and "id" in table else ids
    if "id" not in table and all(map(str.isdigit, table.text("name", blank=True))):
        names = _names_in_words(table) or names  # a column such as CITY may hold a code
    places = pd.DataFrame({"id": ids, "name": [n or i for n, i in zip(names, ids, strict=True)]})
    if _is_new(table) or "id" not in table:
        places.loc[places["name"].duplicated(keep=False), "name"] += " (" + places["id"] + ")"
    return places


def _names_as_ids(table: Table, points: pd.DataFrame | None) -> list[str]:
    """Places with coordinates may lack a name. Without them, such a row is a remark or a total."""
    names = table.text("name", blank=points is not None and bool(axes_of(points)))
    if "" in names:
        names = [name or f"row {table.row(index)}" for index, name in enumerate(names)]
        table.notes.append(f"{table.kind}: each place with no name is called by its row")
    if points is not None and len(set(names)) < len(names):
        return _tell_apart(table, names, points)
    return names


def _names_in_words(table: Table) -> list[str]:
    """The first spare column whose header ends in "name", if it has a word for each row."""
    for header, at in table.extra.items():
        texts = list(map(as_text, table.cells(at)))
        if (
            squeeze(header).endswith(("name", "名"))
            and all(texts)
            and not any(map(readings, texts))
        ):
            return texts
    return []


def _is_new(table: Table) -> bool:
    """Whether the first release refused this table.

    Only then may a likely header add an optional column, since a file that was read must keep its answer.
    """
    guessed = any(
        meaning(table.kind, table.title(column)) != column
        for column in table.at.keys() - {*LIMITS, "empty id", "empty name"}
    )
    unplaced = "lat" not in table and "x_km" not in table
    return table.kind == "sites" or guessed or (unplaced and table.kind != "commodities")


def _unheaded_ids(table: Table) -> list[str]:
    """A DataFrame's index, or a first column that could be ids, or else the rows counted off."""
    index = table.sheet.labels or []
    if len(index) == len(table) == len({key for key in index if isinstance(key, str)}):
        return index
    texts = list(map(as_text, table.cells(0)))
    labels = all(text.isdigit() or (text and not readings(text)) for text in texts)
    if 0 in table.spare and labels and len(set(texts)) == len(texts):
        table.take("id", [0])
        table.notes.append(f"{table.kind}: the first column is taken for the ids")
        return texts
    table.notes.append(f"{table.kind}: no id or name, so the rows are numbered from 1")
    return [str(n) for n in range(1, len(table) + 1)]


def _tell_apart(table: Table, names: list[str], points: pd.DataFrame) -> list[str]:
    """Add to a shared name whatever other column differs, such as the state, or else the row."""
    counts = Counter(names)
    shared = [row for row, name in enumerate(names) if counts[name] > 1]
    columns = [list(map(as_text, table.cells(at))) for at in table.extra.values()]
    columns.sort(key=lambda texts: bool(readings(texts[shared[0]])))  # words before numbers
    useful = [c for c in columns if len({(names[r], c[r]) for r in shared if c[r]}) == len(shared)]
    places = [(name, *point) for name, point in zip(names, points.to_numpy().tolist(), strict=True)]
    if not useful or axes_of(points):  # one name at one spot is a row entered twice
        first: dict[tuple, int] = {}
        for row in shared:
            earlier = first.setdefault(places[row], row)
            if earlier != row:
                what = f"{names[row]!r} is a duplicate of row {table.row(earlier)}"
                raise table.error(
                    row, "name", what, "Add the two up in one row, or give each an id"
                )
    told = names.copy()
    for row in shared:
        told[row] += f" ({useful[0][row] if useful else f'row {table.row(row)}'})"
    table.notes.append(f"{table.kind}: told apart {listed([told[row] for row in shared])}")
    return told


def read_zones(table: Table, routed: bool, has_flows: bool) -> pd.DataFrame:
    even = EQUAL_DEMAND in table.reading.columns and "demand" not in table.chosen
    if not (has_flows or even):
        table.guess("demand")
    zones = read_places(table, routed)
    if not routed and not axes_of(zones):
        raise table.lacks("lat", OR_DISTANCES)
    if even:
        zones["demand"] = 1.0
        table.reading.used.add(EQUAL_DEMAND)
    elif "demand" in table:
        zones["demand"] = table.tons_a_day("demand")
        header = table.title("demand")
        if not has_flows and ("demand" in table.chosen or meaning("zones", header) != "demand"):
            table.notes.append(
                f"zones: {header!r} is taken as demand, in t/day. In any unit it sets the plan, "
                "but not the scale of yen and CO2"
            )
    return _with_site_columns(table, zones)


def read_sites(table: Table, routed: bool, zones: pd.DataFrame) -> pd.DataFrame:
    if "candidate" in table and squeeze(table.title("candidate")) == "candidate":
        marks = {mark.casefold() for mark in table.text("candidate", blank=True)}
        if marks - YES.keys():
            del table.at["candidate"]  # here it heads the candidates' names
    sites = read_places(table, routed, zones)
    are_zones = sites["id"].isin([*zones["id"], *zones["name"]]).all()
    if not (routed or axes_of(sites) or are_zones):
        raise table.lacks("lat", OR_DISTANCES)
    return _with_site_columns(table, sites)


def _with_site_columns(table: Table, places: pd.DataFrame) -> pd.DataFrame:
    if "land_price" in table:
        places["land_price"] = table.numbers("land_price", blank=np.nan)
    if "candidate" in table:
        places["candidate"] = table.yes_no("candidate")
    for limit in LIMITS:
        if _has_limit(table, limit):
            places[limit] = table.numbers(limit, blank=np.nan)
            table.notes.append(f"{table.kind}: {table.title(limit)} limits a center's size")
    for header, at in table.extra.items():
        if header not in (*places, *LIMITS, *DEGREES, *PLANE):
            texts = list(map(as_text, table.cells(at)))
            plain = all(t.isascii() and t.isdigit() and t == str(int(t)) for t in texts)
            places[header] = list(map(int, texts)) if plain else texts
    if table.extra:
        table.notes.append(
            f"{table.kind}: kept but not used by the model: {', '.join(table.extra)}"
        )
    for header in table.extra:
        if squeeze(header).startswith("capacity") and "capacity_t" not in (header, *places):
            remedy = flag("capacity_t", header)
            table.warn(f"{header!r} sets no limit. To limit a center's size by it, add {remedy}")
        says_where = re.search("candidate|eligible", squeeze(header)) and "candidate" not in places
        if says_where and as_text(table.cells(table.extra[header])[0]).casefold() in YES:
            remedy = flag("candidate", header)
            table.warn(f"{header!r} is not read. If it says where a center may open, add {remedy}")
    return places


def _has_limit(table: Table, limit: str) -> bool:
    """In a table of the first format only the exact header counts, and only over numbers."""
    if limit not in table and (at := table.extra.get(limit)) is not None:
        cells = table.cells(at)
        if any(map(as_text, cells)) and not any(map(readings, cells)):
            what = f"{limit} holds no number, so it sets no limit. Write t/day, or rename it"
            table.reading.warnings.append(f"{table.sheet.source}: {what}.")
            return False
        table.take(limit, [at])
    return limit in table or (_is_new(table) and table.guess(limit))
