"""From a `Table` of zones, sites or supplies to a DataFrame in the region format."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..checks import Bools, Floats, counted
from ..region import DEGREES, PLANE, axes_of, listed
from ..units import KM_IN
from .columns import axes_in, counts_zones_alike
from .names import read_names
from .options import EQUAL_DEMAND, flag
from .sheet import RegionError
from .table import NO_FIXED_COST, Table
from .values import freight_as_written, tons_a_day
from .vocabulary import (
    FIXED_COST,
    LIMITS,
    YES,
    likely,
    meaning,
    plain,
    split_unit,
    squeeze,
    stated_unit,
)

_BOTH_COORDINATES = re.compile(r"[(\[]?-?\d+\.\d+[,; ]+-?\d+\.\d+[)\]]?")
_LIKE_A_LIMIT = {
    "capacity_t": "capacity.*",
    "minimum_t": "minimum|min(imum)?(size|volume|throughput|load|t|tons?|tonnes?)",
}


class Places(NamedTuple):
    frame: pd.DataFrame
    table: Table  # where its rows came from
    unit: str | None  # that x and y came in

    def rows(self, marks: Bools) -> str:
        """The file, and the first few of the marked rows, each with its number and its name."""
        rows = np.flatnonzero(marks)
        named = [f"row {self.table.row(n)} ({self.frame['name'].iloc[n]})" for n in rows[:5]]
        return f"{self.table.sheet.source}, {listed(named, len(rows))}"


def read_places(table: Table, routed: bool, has_flows: bool, wanted: list[str]) -> Places:
    """A table of zones, sites or supplies, in the region format.

    Places that are `routed` by distances need no coordinates. `wanted` are the zones' axes.
    """
    points, unit = _points(table, routed, axes_in(table, wanted))
    axes = axes_of(points)
    if axes and wanted and axes != wanted:
        what = f"these places have {' and '.join(axes)}, but the zones have {' and '.join(wanted)}"
        raise table.error(what, "Give both the same kind of coordinates")
    places = pd.concat([read_names(table, points), points], axis=1)
    if not routed and not axes and table.kind == "zones":
        raise lacks_coordinates(table, "lat")

    if table.kind == "zones" and counts_zones_alike(table):
        places["demand"] = 1.0
        table.log.used.add(EQUAL_DEMAND)
    elif "demand" in table:
        places["demand"] = _demand(table, has_flows)
    if table.kind != "supplies":
        places = places.assign(**_site_columns(table))
        places = _with_other_columns(table, places)
    return Places(places, table, unit)


def _demand(table: Table, has_flows: bool) -> Floats:
    tons = tons_a_day(table, "demand", freight_as_written(table, "demand"))
    header = table.title("demand")
    if has_flows:
        table.note("demand is not used, as there are flows")
    elif "demand" in table.chosen or meaning("zones", header) != "demand":
        gist = f"{header!r} is taken as demand"
        unit = "in t/day. In any unit it sets the plan, but not the scale of yen and CO2"
        table.note(f"{gist}, {unit}", "cost", gist)
    return tons


def lacks_coordinates(table: Table, axis: str) -> RegionError:
    for header, at in table.extra.items():
        if _BOTH_COORDINATES.fullmatch(table.texts_at(at)[0]):
            remedy = "Split it into two columns of plain numbers, headed lat and lon"
            return table.error(f"{header!r} seems to hold both coordinates", remedy)
    return table.lacks(axis, ". Without coordinates, give the distances (--distances)")


def _points(table: Table, routed: bool, axes: list[str]) -> tuple[pd.DataFrame, str | None]:
    """The coordinates, or no columns if there are none. And the unit that x and y came in."""
    nowhere = pd.DataFrame(index=range(len(table)))
    has_shapes = table.sheet.points is not None
    if not axes:
        return (_points_of_shapes(table) if has_shapes else nowhere), None

    if has_shapes:
        table.note(f"placed by {' and '.join(axes)}, not by the geometry")
    points = pd.DataFrame({axis: table.numbers(axis) for axis in axes})
    if axes == DEGREES:
        return points, None
    unit = _plane_unit(table, abs(points.to_numpy()), routed)
    if unit is None:
        return nowhere, None
    return points * KM_IN.get(unit, 1), unit


def _points_of_shapes(table: Table) -> pd.DataFrame:
    sheet = table.sheet
    lost = np.isnan(sheet.points).any(axis=1)
    if lost.any():
        raise table.error("it has no geometry", "Give it one, or delete it", lost.argmax())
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
    if (stated := stated_unit(x)) in KM_IN:
        return stated
    named = "x_km" in table.chosen
    could_be_degrees = (sizes <= [180, 90]).all()
    # Beside distances, --distance-unit is theirs. It serves x and y only where it surely can.
    only_for_distances = routed and (named or could_be_degrees or given == "other")
    if given in (*KM_IN, "other") and not only_for_distances:
        table.log.used.add("distance_unit")
        return given
    if named:
        return "km"

    if routed:
        remedy = f"If they are km, add {flag('x_km', x)}"
    else:
        remedy = f"Give it, as with --distance-unit {'m' if sizes.max() > 10_000 else 'km'}"
    if could_be_degrees:
        remedy += f". If they are degrees, add {flag('lon', x)} and {flag('lat', y)}"
    if not routed:
        raise table.error(f"{x} and {y} have no unit", remedy)
    table.note(f"{x} and {y} have no unit, so they are not used. {remedy}")
    return None


def _site_columns(table: Table) -> dict[str, Any]:
    """What the table says of its places as sites: their rent, whether they may open, and their limits."""
    columns: dict[str, Any] = {}
    if "land_price" in table:
        columns["land_price"] = table.numbers("land_price", blank=np.nan)
    if "candidate" in table:
        columns["candidate"] = _yes_or_no(table, "candidate")
    for limit in LIMITS:
        if limit in table:
            columns[limit] = table.numbers(limit, blank=np.nan)
            table.note(f"{table.title(limit)} limits a center's size")
    return columns


def _yes_or_no(table: Table, column: str) -> list[bool]:
    words = [plain(text).casefold() for text in table.text(column, blank=True)]
    for index, word in enumerate(words):
        if word not in YES:
            raise table.error(f"{word!r} is not yes or no", "Write 1 or 0", index, column)
    return [YES[word] for word in words]


def _with_other_columns(table: Table, places: pd.DataFrame) -> pd.DataFrame:
    """They are kept for the user's own selections. So is one that we guessed to be a name or a limit."""
    places = places.copy()
    for header, at in table.extra.items():
        if header not in (*places, *LIMITS, *DEGREES, *PLANE):
            places[header] = _as_written(table.texts_at(at))
        _warn_if_meant_for_the_model(table, header, places)
    if table.extra:
        table.note(f"kept but not used by the model: {', '.join(table.extra)}")

    optional = ("name", *LIMITS) if "id" in table else LIMITS
    guessed = [role for role in optional if role in table and role not in table.chosen]
    for role in guessed:
        header = table.title(role)
        if header not in places and not meaning(table.kind, header):
            places[header] = _as_written(table.texts_at(table.at[role]))
    return places


def _as_written(texts: list[str]) -> list[int] | list[str]:
    """Whole numbers if that loses nothing, such as a leading zero. Otherwise the texts."""
    whole = all(text.isascii() and text.isdigit() and text == str(int(text)) for text in texts)
    return list(map(int, texts)) if whole else texts


def _warn_if_meant_for_the_model(table: Table, header: str, places: pd.DataFrame) -> None:
    """Warn of a column that is not used, though its header is like a limit's, a cost's or a choice's."""
    for limit, pattern in _LIKE_A_LIMIT.items():
        unset = limit not in places and not likely(limit, header)  # that has a warning of its own
        if unset and re.fullmatch(pattern, split_unit(header)[0]):
            remedy = flag(limit, header)
            table.warn(f"{header!r} sets no limit. To limit a center's size by it, add {remedy}")
    if re.search(FIXED_COST, squeeze(header)):
        table.warn(f"{header!r} {NO_FIXED_COST}")

    says_where = re.search("candidate|eligible", squeeze(header)) and "candidate" not in places
    first_cell = table.sheet.text(table.body[0], table.extra[header])
    if says_where and plain(first_cell).casefold() in YES:
        remedy = flag("candidate", header)
        table.warn(f"{header!r} is not read. If it says where a center may open, add {remedy}")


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
