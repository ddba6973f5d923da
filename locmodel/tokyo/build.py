"""The Tokyo region: building data/tokyo from its sources, and loading it."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..files.disk import write_file
from ..files.reader import read_region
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
    fit = _fit_word(fitted)
    if roads not in (True, False):
        raise ValueError(f"roads must be True or False, got {roads!r}")
    tokyo = read_region(data / "tokyo")  # the blind fit; the other two share its zones
    if fit != "blind":
        tokyo = fitted_demand(data, fit).region(tokyo.zones, tokyo.outline)
    if (borders := data / BORDERS).exists():
        tokyo = replace(tokyo, borders=json.loads(borders.read_text("utf-8")))
    tokyo = replace(_named(tokyo, fit), currency_assumed=False)
    return with_roads(tokyo, data / "raw") if roads else tokyo


def _fit_word(fitted: bool | str) -> str:
    if fitted not in (True, False, *FITS):
        raise ValueError(
            f"fitted must be 'all', 'blind' (or True) or 'none' (or False), got {fitted!r}"
        )
    if isinstance(fitted, str):
        return fitted
    return "blind" if fitted else "none"


def _named(tokyo: Region, fit: str) -> Region:
    """The blind fit is the default, so it tells the reader that it is not the figures' Tokyo."""
    caveat = f"{CAVEAT} {NOT_THE_FIGURES}" if fit == "blind" else CAVEAT
    return replace(tokyo, name=NAMES[fit], caveat=caveat)


def fitted_demand(data: Path = DATA, fitted: bool | str = True) -> Demand:
    """The numbers behind one of the three Tokyos. `fitted` is as for `load_tokyo`."""
    fit = _fit_word(fitted)
    if fit == "none":
        return Demand()
    name = "fit_all.json" if fit == "all" else "fit.json"
    result = json.loads((data / "results" / name).read_text("utf-8"))["result"]
    return as_demand(result["runs"][result["chosen"]]["demand"])


def as_demand(saved: dict[str, Any]) -> Demand:
    """A `Demand` from its fields, as a fit saved them in JSON."""
    return replace(Demand(**saved), supply_weights=tuple(saved["supply_weights"]))


def rebuild_tokyo(data: Path, out: Path) -> None:
    """Write the blind fit's region and the borders under `out`, from data/raw and the fit."""
    from .borders import build_borders

    region = write_blind_fit(data, out / "tokyo")
    borders = build_borders(region.zones, data / "raw")
    write_file(out / BORDERS, json.dumps(borders, separators=(",", ":")) + "\n")


def write_blind_fit(data: Path, folder: Path) -> Region:
    region = _named(fitted_demand(data).region(build_zones(data / "raw")), "blind")
    for name in "zones", "supplies", "commodities", "flows", "settings":
        table = getattr(region, name)
        write_file(folder / f"{name}.csv", table.to_csv(index=False, lineterminator="\n"))
    write_file(folder / "outline.geojson", (data / "raw" / "prefectures.geojson").read_bytes())
    return region


build_tokyo = rebuild_tokyo  # its name in released notebooks
