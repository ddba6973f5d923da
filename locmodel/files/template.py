"""Regions as folders to edit: a small example, and the tables of a region that is loaded."""

import io
import json
from typing import Any

import pandas as pd

from ..region import Region
from .reader import read_region
from .settings import FORMAT_VERSION

# Real towns of Kansai, placed to about a kilometre. The demand and the rates are made up.
TEMPLATE = {
    "zones.csv": """id,name,lat,lon,demand
01,Osaka,34.69,135.50,900
02,Kobe,34.69,135.20,520
03,Kyoto,35.01,135.77,480
04,Sakai,34.57,135.48,300
05,Himeji,34.82,134.69,210
06,Higashiosaka,34.68,135.60,190
07,Amagasaki,34.73,135.41,180
08,Hirakata,34.81,135.65,130
09,Nara,34.69,135.80,120
10,Wakayama,34.23,135.17,140
11,Otsu,35.02,135.85,110
12,Akashi,34.64,135.00,100
13,Kakogawa,34.76,134.84,95
14,Kishiwada,34.46,135.37,70
15,Hikone,35.27,136.26,45
16,Fukuchiyama,35.30,135.13,30
""",
    "supplies.csv": "id,name,lat,lon\nP1,Kobe port,34.67,135.23\nP2,Maibara gate,35.31,136.29\n",
    "commodities.csv": "id,transport_cost,delivery_cost\ngoods,60,200\n",
    "settings.csv": f"key,value\nformat_version,{FORMAT_VERSION}\n"
    "name,Kansai with invented demand\ncurrency,yen\n"
    "center_lat,34.70\ncenter_lon,135.50\nland_curve,ln_km\n",
}


def example_region() -> Region:
    """The small example that `locmodel template` writes."""
    tables: dict[str, Any] = {
        name.removesuffix(".csv"): pd.read_csv(io.StringIO(text), dtype=str)
        for name, text in TEMPLATE.items()
    }
    return read_region(**tables)


def region_files(region: Region) -> dict[str, str]:
    """The text of each file of a folder that holds this region's tables and its outline.

    Distances are not written, so this is for regions that are measured in straight lines.
    """
    tables = ("zones", "supplies", "commodities", "flows", "settings")
    files = {
        f"{name}.csv": getattr(region, name).to_csv(index=False, lineterminator="\n")
        for name in tables
    }
    if region.outline:
        files["outline.geojson"] = json.dumps(region.outline, separators=(",", ":")) + "\n"
    return files
