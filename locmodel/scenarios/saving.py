"""The file that holds a scenario: its settings, the region that it was saved for, and its answer."""

import hashlib
import json
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from ..checks import warn
from ..files.disk import to_json, write_file
from ..freight import Freight
from ..models import weighted_problem
from ..region import Region
from ..solution import Solution
from .areas import core, is_zone, zones_in

# Version 2 added areas. A scenario that uses none is still saved as 1, which every release opens.
# The key "areas" is optional in both, as the scenario means the same without it.
FORMAT_VERSIONS = (1, 2)
AREA_FIELDS = ("land_factors", "demand_factors")


def fingerprint(region: Region) -> str:
    return weighted_problem(Freight.of(region), 1, 0).fingerprint


def area_fingerprints(fields: dict[str, Any], region: Region) -> dict[str, str]:
    """A hash of the zones in each place that a scenario names. The region's own covers no names."""
    places = [place for key in ("fixed", "forbidden", *AREA_FIELDS) for place in fields[key]]
    zones = {place: zones_in(region, place) for place in places}
    if fields["core_growth"] != fields["suburb_growth"]:
        zones["the core"] = core(region)
    return {place: hashlib.sha256(zones[place].tobytes()).hexdigest()[:20] for place in zones}


def dumps(fields: dict[str, Any], region: Region, plan: Solution, longer: bool = False) -> str:
    """`longer` records that the plan came from the panel's longer search."""
    used = {key: value for key, value in fields.items() if value or key not in AREA_FIELDS}
    has_factors = any(fields[key] for key in AREA_FIELDS)
    forbids_a_group = not all(is_zone(region, area) for area in fields["forbidden"])
    saved = {
        "format": "locmodel scenario",
        "format_version": 2 if has_factors or forbids_a_group else 1,
        "region": fingerprint(region),
        "region_name": region.name,
        "areas": area_fingerprints(fields, region),
        "scenario": used,
        "longer_search": longer,
        "answer": {"sites": region.zones["id"].iloc[plan.sites].tolist(), **plan.score()},
    }
    return to_json(saved)


def loads(text: str | bytes) -> dict[str, Any]:
    try:
        saved = json.loads(text)
    except ValueError:
        saved = None
    if not isinstance(saved, dict) or "format_version" not in saved:
        raise ValueError("it is not a scenario file. Choose one that was saved as a scenario")
    if saved["format_version"] not in FORMAT_VERSIONS:
        raise ValueError(f"it has format {saved['format_version']!r}: upgrade locmodel")
    return saved


def check_data(
    saved: dict[str, Any], fields: dict[str, Any], region: Region, solve: Callable[[], Solution]
) -> None:
    """Refuse a file that was saved for other data. With no record of its areas, go by its answer."""
    if saved["region"] != fingerprint(region):
        name = f" ({saved['region_name']})" if saved.get("region_name") else ""
        raise ValueError(f"it was saved for another region{name}, or for other data")
    areas = area_fingerprints(fields, region)
    for area, zones in dict(saved.get("areas", {})).items():
        if areas.get(area, zones) != zones:
            raise ValueError(f"it was saved for other data, in which {area!r} held other zones")

    areas_unrecorded = bool(areas) and "areas" not in saved
    answer_repeatable = "answer" in saved and not saved.get("longer_search")
    if areas_unrecorded and answer_repeatable:
        was, now = saved["answer"]["total_yen"], solve().score()["total_yen"]
        if abs(now - was) > 1e-6 * was:
            warn(f"this scenario cost {was:,.0f}, and now {now:,.0f}: have its areas changed?")


def write_new(path: str | PathLike[str], text: str, overwrite: bool) -> None:
    if Path(path).exists() and not overwrite:
        raise FileExistsError(f"{path} exists: choose another name, or pass overwrite=True")
    write_file(Path(path), text)
