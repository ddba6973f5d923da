"""The file that holds a scenario: its settings, the region that it was saved for, and its answer."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from ..files.disk import to_json, write_file
from ..freight import Freight
from ..models import weighted_problem
from ..region import Region
from ..solution import Solution
from .areas import is_zone

# Version 2 added areas. A scenario that uses none is still saved as 1, which every release opens.
FORMAT_VERSIONS = (1, 2)
AREA_FIELDS = ("land_factors", "demand_factors")


def fingerprint(region: Region) -> str:
    return weighted_problem(Freight.of(region), 1, 0).fingerprint


def dumps(fields: dict[str, Any], region: Region, plan: Solution, longer: bool = False) -> str:
    """`longer` records that the plan came from the panel's longer search."""
    fields = {key: value for key, value in fields.items() if value or key not in AREA_FIELDS}
    forbids_a_group = not all(is_zone(region, area) for area in fields["forbidden"])
    saved = {
        "format": "locmodel scenario",
        "format_version": 2 if forbids_a_group or fields.keys() & AREA_FIELDS else 1,
        "region": fingerprint(region),
        "region_name": region.name,
        "scenario": fields,
        "longer_search": longer,
        "answer": {"sites": region.zones["id"].iloc[plan.sites].tolist(), **plan.score()},
    }
    return to_json(saved)


def loads(text: str | bytes, region: Region | None = None) -> dict[str, Any]:
    try:
        saved = json.loads(text)
    except ValueError:
        saved = None
    if not isinstance(saved, dict) or "format_version" not in saved:
        raise ValueError(
            "it is not a scenario file. Choose a .json file that was saved as a scenario"
        )
    if saved["format_version"] not in FORMAT_VERSIONS:
        raise ValueError(f"it has format {saved['format_version']!r}: upgrade locmodel")
    if region is not None and saved["region"] != fingerprint(region):
        name = f" ({saved['region_name']})" if saved.get("region_name") else ""
        raise ValueError(f"it was saved for another region{name}, or for other data")
    return saved


def write_new(path: str | PathLike[str], text: str, overwrite: bool) -> None:
    if Path(path).exists() and not overwrite:
        raise FileExistsError(f"{path} exists: choose another name, or pass overwrite=True")
    write_file(Path(path), text)
