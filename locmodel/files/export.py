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
    """A point for each zone and center.

    GeoJSON holds only longitude and latitude (RFC 7946). Without them, each geometry is null.
    """
    region, features = solution.freight.region, []
    centers = set(region.zones["id"].iloc[solution.sites])
    for zone in solution.zones(sites=True).to_dict("records"):
        geometry = None
        if region.spherical:
            geometry = {"type": "Point", "coordinates": [zone.pop("lon"), zone.pop("lat")]}
        properties = zone | {"is_center": zone["id"] in centers}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    collection = {"type": "FeatureCollection", "format_version": 1, "features": features}
    return json.dumps(collection) + "\n"


def plan_record(solution: Solution) -> dict[str, Any]:
    """A plan as the command line's JSON. It has no timings, so equal requests give equal text."""
    ids = solution.freight.region.given_ids
    return {
        "centers": len(solution.sites),
        "assign": solution.assign,
        "sites": [ids[j] for j in solution.sites],
        "names": solution.names,
        **solution.score(),
        "value": solution.value,
        "unit": solution.problem.unit,
        "bound": solution.bound,
        "proven": solution.proven,
        "timed_out": solution.timed_out,
    }
