"""Tables and plans as files that are safe to open in a spreadsheet, and safe to show in a page."""

import json
from typing import Any

import pandas as pd

from ..solution import Solution


def _inert(value: Any) -> Any:
    """A spreadsheet runs a cell that begins with one of these as a formula, unless ' comes first."""
    risky = isinstance(value, str) and value.lstrip()[:1] in tuple("=+-@＝＋－＠")
    return f"'{value}" if risky else value


def to_csv(table: pd.DataFrame) -> str:
    """Ten digits, so that a last-bit difference between machines changes no file."""
    safe = table.map(_inert).rename(columns=_inert)
    return safe.to_csv(index=False, float_format="%.10g", lineterminator="\n")


def plan_csv(solution: Solution) -> bytes:
    """With a byte-order mark, without which Excel garbles Japanese names."""
    return to_csv(solution.zones()).encode("utf-8-sig")


def plan_geojson(solution: Solution) -> str:
    """A point for each zone. A region in x_km and y_km keeps those coordinates."""
    spherical, features = solution.freight.region.spherical, []
    for row, zone in enumerate(solution.zones().to_dict("records")):
        point = [zone.pop(axis) for axis in (("lon", "lat") if spherical else ("x_km", "y_km"))]
        properties = zone | {"is_center": row in solution.sites}
        geometry = {"type": "Point", "coordinates": point}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    return (
        json.dumps({"type": "FeatureCollection", "format_version": 1, "features": features}) + "\n"
    )


def plan_record(solution: Solution) -> dict[str, Any]:
    """A plan as the command line's JSON. It has no timings, so equal requests give equal text."""
    ids = solution.freight.region.zones["id"]
    return {
        "centers": len(solution.sites),
        "assign": solution.assign,
        "sites": ids.iloc[solution.sites].tolist(),
        "names": solution.names,
        **solution.score(),
        "value": solution.value,
        "bound": solution.bound,
        "proven": solution.proven,
        "timed_out": solution.timed_out,
    }
