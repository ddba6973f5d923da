"""The table of settings, as arguments of `Region`."""

from typing import Any

import numpy as np

from ..parameters import LAND_CURVES
from .table import Table
from .vocabulary import TIMES, readings, squeeze

FORMAT_VERSION = 1
_CHOICES = {"land_curve": [*LAND_CURVES], "distance_unit": [*TIMES, "other"]}
_FARTHEST = {"center_lat": 90, "center_lon": 180, "center_x_km": 1e9, "center_y_km": 1e9}


def read_settings(table: Table | None, axes: list[str]) -> dict[str, Any]:
    """`axes` are the kind of coordinates in which a city center must be given."""
    if table is None:
        return {"currency_assumed": True}
    keys, values = [squeeze(key) for key in table.text("key")], table.text("value")
    table.unique("key", keys, "Keep one of them")
    center_keys = [f"center_{axis}" for axis in axes]

    settings: dict[str, Any] = {}
    # The version comes first: a later format may have keys that this one does not know.
    for index in sorted(range(len(keys)), key=lambda n: keys[n] != "formatversion"):
        key = _known_key(table, index, center_keys)
        settings[key] = _checked_value(table, index, key, values[index])
    settings.pop("format_version", None)

    center = tuple(settings.pop(key) for key in center_keys if key in settings)
    if len(center) == 1:
        remedy = f"Give {' and '.join(center_keys)}"
        raise table.error("the center has one coordinate", remedy, column="key")
    if center:
        settings["center"] = center
    settings["currency_assumed"] = "currency" not in settings
    return settings


def _known_key(table: Table, index: int, center_keys: list[str]) -> str:
    """Our name for the key in this row, which may be written as in "City centre lat"."""
    known = ["format_version", "name", *center_keys, "land_curve", "land_floor_km"]
    known += ["currency", "caveat", "distance_unit"]
    written = table.text("key")[index]
    squeezed = squeeze(written).replace("centre", "center").replace("city", "")
    for key in known:
        if squeeze(key) == squeezed:
            return key
    raise table.error(
        f"unknown setting {written!r}", f"Use one of {', '.join(known)}", index, "key"
    )


def _checked_value(table: Table, index: int, key: str, value: str) -> str | float:
    """The value in this row: a number if its key needs one, and otherwise its text."""
    number = min(readings(value).values(), key=abs, default=np.nan)
    if key == "format_version" and number != FORMAT_VERSION:
        what = f"format_version {value} is not known: this release reads {FORMAT_VERSION}"
        raise table.error(what, "Upgrade locmodel", index, "value")
    if key in _CHOICES and value not in _CHOICES[key]:
        remedy = f"Use one of {', '.join(_CHOICES[key])}"
        raise table.error(f"unknown {key} {value!r}", remedy, index, "value")
    if key == "land_floor_km" and not 0 < number < np.inf:
        raise table.error(f"{value!r} cannot be {key}", "Write km, above 0", index, "value")
    if key in _FARTHEST and not abs(number) <= _FARTHEST[key]:
        remedy = "Write a number, and see that latitude and longitude are not swapped"
        raise table.error(f"{value!r} cannot be {key}", remedy, index, "value")
    return number if key in (*_FARTHEST, "land_floor_km") else value
