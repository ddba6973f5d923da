"""The Tokyo region: building data/tokyo from its sources, and loading it."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..home import HOME
from ..region import Region
from .demand import CAVEAT, Demand
from .municipalities import build_zones
from .roads import with_roads

DATA = HOME / "data"
BORDERS = "tokyo_borders.geojson"
# The three Tokyos, by the word that `load_tokyo` and `--fit` take.
FITS: dict[str, bool | str] = {"all": "all", "blind": True, "none": False}
NAMES = {
    "all": "Tokyo fitted to all claims",
    "blind": "Tokyo, blind fit",
    "none": "Tokyo, unfitted",
}
NOT_THE_FIGURES = 'For the Tokyo of our main figures, use lm.load_tokyo("all") or --fit all.'


def load_tokyo(fitted: bool | str = True, roads: bool = False) -> Region:
    """Load our reconstruction of the paper's region: 283 zones, 9 supply points, 8 commodities.

    The geography is real. The paper's freight survey is not available, so the flows, the freight
    rates and the supply points come from a model, whose unknown numbers were set in three ways.

    Parameters
    ----------
    fitted : {"all", "blind", "none"} or bool, default "blind"
        "all" was tuned to match the paper's results at every number of centers. Our versions of
        the paper's figures use it. "blind" (or True) was tuned to seven of the results, so that
        the others could test it. "none" (or False) has the values assumed before any tuning.
    roads : bool, default False
        Measure distances, in km, along main roads and not in straight lines.

    Returns
    -------
    Region
        Its flows are in tonnes a day and its rates in yen per t·km. Its `name` says which Tokyo
        it is.

    Examples
    --------
    >>> import locmodel as lm
    >>> tokyo = lm.load_tokyo("all")
    >>> tokyo.name
    'Tokyo fitted to all claims'
    >>> len(tokyo.zones), round(tokyo.demand.sum())
    (283, 49867)
    """
    return read_tokyo(DATA, fitted, roads)


def read_tokyo(data: Path, fitted: bool | str = True, roads: bool = False) -> Region:
    """`load_tokyo`, from the data folder of a copy of the project."""
    fit = fit_word(fitted)
    if roads not in (True, False):
        raise ValueError(f"roads must be True or False, got {roads!r}")
    # The blind fit, as a user may have edited it. The others have its zones.
    folder = data / "tokyo"
    if fit == "blind":
        from ..files import read_region

        tokyo = replace(read_region(folder), currency_assumed=False)
    else:
        zones = pd.read_csv(folder / "zones.csv", dtype={"id": str})
        zones = zones[list(dict.fromkeys(["id", "name", "lat", "lon", *zones]))]
        outline = json.loads((folder / "outline.geojson").read_text("utf-8"))
        tokyo = fitted_demand(data, fit).region(zones, outline)
    tokyo = _named(tokyo, fit)
    if (borders := data / BORDERS).exists():
        tokyo = replace(tokyo, borders=json.loads(borders.read_text("utf-8")))
    return with_roads(tokyo, data / "raw") if roads else tokyo


def fit_word(fitted: bool | str) -> str:
    for word, value in FITS.items():
        if fitted in (word, value):
            return word
    raise ValueError(f"fitted must be 'all', 'blind' (True) or 'none' (False), got {fitted!r}")


def _named(tokyo: Region, fit: str) -> Region:
    """The blind fit is the default, so it tells the reader that it is not the figures' Tokyo."""
    caveat = f"{CAVEAT} {NOT_THE_FIGURES}" if fit == "blind" else CAVEAT
    return replace(tokyo, name=NAMES[fit], caveat=caveat)


def fitted_demand(data: Path = DATA, fitted: bool | str = True) -> Demand:
    """The numbers behind one of the three Tokyos. `fitted` is as for `load_tokyo`."""
    fit = fit_word(fitted)
    if fit == "none":
        return Demand()
    name = "fit_all.json" if fit == "all" else "fit.json"
    result = json.loads((data / "results" / name).read_text("utf-8"))["result"]
    return as_demand(result["runs"][result["chosen"]]["demand"])


def as_demand(saved: dict[str, Any]) -> Demand:
    """A `Demand` from its fields, as a fit saved them in JSON."""
    return replace(Demand(**saved), supply_weights=tuple(saved["supply_weights"]))


def rebuild_tokyo(data: Path, out: Path) -> None:
    """Write the two fitted Tokyos and the borders under `out`, from data/raw and the fits."""
    from .borders import build_borders

    zones = write_blind_fit(data, out / "tokyo").zones
    _write_tables(out / "tokyo_all", _named(fitted_demand(data, "all").region(zones), "all"))
    borders = build_borders(zones, data / "raw")
    _write(out / BORDERS, json.dumps(borders, separators=(",", ":")) + "\n")


def write_blind_fit(data: Path, folder: Path) -> Region:
    region = _named(fitted_demand(data).region(build_zones(data / "raw")), "blind")
    _write_tables(folder, region)
    _write(folder / "outline.geojson", (data / "raw" / "prefectures.geojson").read_text("utf-8"))
    return region


def _write_tables(folder: Path, region: Region) -> None:
    from ..files.template import region_files

    for name, text in region_files(region).items():
        _write(folder / name, text)


def _write(path: Path, text: str) -> None:
    from ..files.disk import is_project, write_ours  # only here, so that Tokyo loads without files/

    write_ours(next(filter(is_project, path.parents), path.parent), path, text)


build_tokyo = rebuild_tokyo  # its name in released notebooks
