"""The reply of a router, such as OSRM or openrouteservice: a matrix with no ids."""

from collections.abc import Mapping
from typing import Any

from ..sheets import RegionError, Sheet
from ..vocabulary.units import TIMES
from .frames import from_array


def from_router(source: str, content: Any, unit: str | None) -> Sheet:
    key = "durations" if unit in TIMES else "distances"
    matrix = content.get(key) if isinstance(content, Mapping) else None
    if unit is None or not isinstance(matrix, list):
        raise RegionError(
            f"{source}: JSON is read as a router's table, which does not state its unit. Give "
            "--distance-unit s to read its `durations`, or --distance-unit m to read its `distances`."
            + (f" This file has no `{key}`." if unit else "")
        )
    return from_array(source, matrix)
