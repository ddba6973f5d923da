"""How a table of sites joins the zones: each is a zone already, or a new row with no demand."""

import numpy as np
import pandas as pd

from ..checks import Ints
from ..region import listed
from .places import LIMITS, axes_of


def join_sites(
    zones: pd.DataFrame, sites: pd.DataFrame, numbered_apart: bool, notes: list[str]
) -> tuple[pd.DataFrame, Ints, dict[str, str]]:
    """The zones with the sites added as rows, each site's row, and `Region.sites_only`."""
    rows = _same_place(zones, sites, numbered_apart)
    new = rows < 0
    rows[new] = len(zones) + np.arange(new.sum())
    own = [c for c in ("land_price", *LIMITS) if c in sites]
    added = sites.loc[new, ["id", "name", *(c for c in axes_of(sites) if c in zones)]]
    given, taken = added["id"].tolist(), {*zones["id"], *added["id"]}
    clash = added["id"].isin(zones["id"])
    prefix = "site "
    while taken & {prefix + key for key in added["id"][clash]}:
        prefix += "#"
    added["id"] = added["id"].mask(clash, prefix + added["id"])
    if clash.any():
        ids = listed([key for key, both in zip(given, clash, strict=True) if both])
        notes.append(f"sites: {ids} are also ids of zones, and are taken for other places")
    marked = zones.get("candidate", False)
    joined = pd.concat(
        [zones.assign(candidate=marked), added.assign(candidate=False)], ignore_index=True
    )
    joined = joined.fillna({c: "" for c in zones if zones[c].dtype.kind == "O"} | {"demand": 0})
    joined.loc[rows, "candidate"] = sites["candidate"].to_numpy() if "candidate" in sites else True
    for column in own:
        theirs = pd.Series(sites[column].to_numpy(), rows).reindex(joined.index)
        joined[column] = theirs.fillna(joined[column]) if column in joined else theirs
    return joined, rows, dict(zip(added["id"], given, strict=True))


def _same_place(zones: pd.DataFrame, sites: pd.DataFrame, numbered_apart: bool) -> Ints:
    """The zone that each site is, or -1: it has the zone's id or name, and nothing says otherwise."""
    named = zones.drop_duplicates("name", keep=False)
    row_of = dict(zip(named["name"], named.index, strict=True))
    row_of |= dict(zip(zones["id"], zones.index, strict=True))
    rows = np.array([row_of.get(key, -1) for key in sites["id"]], np.int64)
    twin = zones.iloc[rows].reset_index(drop=True)
    if (axes := axes_of(sites)) and axes_of(zones):
        same = (abs(twin[axes] - sites[axes]) < 1e-4).all(axis=1)
    else:
        labelled = (sites["name"] != sites["id"]) & (twin["name"] != twin["id"])
        unclear = sites["id"].str.isdigit() & numbered_apart
        same = (twin["name"] == sites["name"]).where(labelled, ~unclear)
    return np.where(same & ~pd.Series(rows).duplicated(), rows, -1)
