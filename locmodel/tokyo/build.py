"""The Tokyo region: building data/tokyo from its sources, and loading it."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..files.disk import HOME, write_file
from ..files.reader import read_region
from ..files.tables import FORMAT_VERSION
from ..region import Region
from .demand import Demand
from .municipalities import build_zones
from .roads import with_roads

DATA = HOME / "data"
BORDERS = "tokyo_borders.geojson"
FITS: dict[str, bool | str] = {"all": "all", "blind": True, "none": False}


def load_tokyo(fitted: bool | str = True, roads: bool = False) -> Region:
    """Our reconstruction of the paper's region, in straight lines or by `roads`.

    `fitted` is "all" for the fit to the paper's claims at every size, from which we draw its figures;
    True for the blind fit, which saw seven claims; and False for the values assumed before any fit.
    """
    return read_tokyo(DATA, fitted, roads)


def read_tokyo(data: Path, fitted: bool | str = True, roads: bool = False) -> Region:
    if fitted not in (True, False, *FITS):
        raise ValueError(
            f"fitted must be 'all', 'blind' (or True) or 'none' (or False), got {fitted!r}"
        )
    fitted = FITS[fitted] if isinstance(fitted, str) else fitted
    if roads not in (True, False):
        raise ValueError(f"roads must be True or False, got {roads!r}")
    tokyo = read_region(data / "tokyo")
    if fitted == "all" or not fitted:
        demand = fitted_demand(data, "all") if fitted else Demand()
        tokyo = demand.region(tokyo.zones, tokyo.outline)
    if (borders := data / BORDERS).exists():
        tokyo = replace(tokyo, borders=json.loads(borders.read_text("utf-8")))
    return with_roads(tokyo, data / "raw") if roads else tokyo


def fitted_demand(data: Path = DATA, fitted: bool | str = True) -> Demand:
    name = "fit_all.json" if fitted == "all" else "fit.json"
    fit = json.loads((data / "results" / name).read_text("utf-8"))["result"]
    return as_demand(fit["runs"][fit["chosen"]]["demand"])


def as_demand(saved: dict[str, Any]) -> Demand:
    return replace(Demand(**saved), supply_weights=tuple(saved["supply_weights"]))


def build_tokyo(data: Path, out: Path) -> None:
    """Write the blind fit's region and the borders under `out`, from data/raw and the fit."""
    from .borders import build_borders

    folder = out / "tokyo"
    region = fitted_demand(data).region(build_zones(data / "raw"))
    assert region.center is not None
    settings = {
        "format_version": FORMAT_VERSION,
        "center_lat": region.center[0],
        "center_lon": region.center[1],
        "land_curve": region.land_curve,
        "caveat": region.caveat,
    }
    tables = {
        "zones": region.zones,
        "supplies": region.supplies,
        "commodities": region.commodities,
        "flows": region.flows,
        "settings": pd.DataFrame({"key": list(settings), "value": list(settings.values())}),
    }
    for name, table in tables.items():
        write_file(folder / f"{name}.csv", table.to_csv(index=False, lineterminator="\n"))
    write_file(folder / "outline.geojson", (data / "raw" / "prefectures.geojson").read_bytes())
    borders = build_borders(region.zones, data / "raw")
    write_file(out / BORDERS, json.dumps(borders, separators=(",", ":")) + "\n")
