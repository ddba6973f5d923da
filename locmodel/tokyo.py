"""The Tokyo region: building data/tokyo from its sources, and loading it."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from .demand import Demand
from .municipalities import build_zones
from .reader import read_region
from .region import Region
from .store import HOME, write_file
from .tables import FORMAT_VERSION

DATA = HOME / "data"


def load_tokyo(fitted: bool = True) -> Region:
    """Our reconstruction of the paper's region; with `fitted=False`, as assumed before the fit."""
    tokyo = read_region(DATA / "tokyo")
    return tokyo if fitted else Demand().region(tokyo.zones, tokyo.outline)


def fitted_demand(data: Path = DATA) -> Demand:
    fit = json.loads((data / "results" / "fit.json").read_text("utf-8"))["result"]
    return as_demand(fit["runs"][fit["chosen"]]["demand"])


def as_demand(saved: dict[str, Any]) -> Demand:
    return replace(Demand(**saved), supply_weights=tuple(saved["supply_weights"]))


def build_tokyo(data: Path, folder: Path) -> Region:
    """Write the region to `folder`, from data/raw and the fit, and read it back."""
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
    return read_region(folder)
