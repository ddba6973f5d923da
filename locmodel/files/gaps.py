"""From legs to the region's table of distances, with a word on each kind of gap in it.

The boolean matrices here are [start, end], over the zones and then the supply points.
"""

from collections.abc import Set

import numpy as np
import pandas as pd

from ..checks import Bools, counted, in_blocks
from ..region import axes_of, listed
from ..units import KM_IN
from .matrices.distances import Legs, read_back
from .table import Table


def leg_ends(zones: pd.DataFrame, supplies: pd.DataFrame) -> pd.DataFrame:
    """The zones, and then the supply points. One that has a zone's id is that zone, and is left out."""
    return pd.concat([zones, supplies]).drop_duplicates("id", ignore_index=True)


def complete_distances(
    legs: Legs,
    zones: pd.DataFrame,
    supplies: pd.DataFrame,
    with_demand: Set[str],
    sites_only: Set[str],
    sparse: bool,
) -> tuple[pd.DataFrame, list[str]]:
    """The region's table, and the ids of the zones that it shows to be only sites.

    A `sparse` table, between sites and zones, may leave out a pair that has no route. Any other
    gap is left for `check_tables` to refuse.
    """
    places, count = leg_ends(zones, supplies), len(zones)
    names = places["name"].tolist()
    candidate = np.full(count, zones.get("candidate", True), bool)
    given, barred = _given_and_barred(legs, len(places))
    either_way = given | given.T

    idle = ~zones["id"].isin(with_demand).to_numpy()
    unserved = _idle_sites_out_of_reach(candidate, idle, either_way & ~barred)
    served = ~unserved & ~zones["id"].isin(sites_only).to_numpy()
    needed = _needed(candidate, served, len(places))
    missing = (needed & ~either_way)[:count, :count] & sparse

    read_back(legs, names)
    some_supply_is_a_zone = len(places) < count + len(supplies)
    inbound_given = some_supply_is_a_zone or either_way[count:].any()
    if len(supplies) and not inbound_given and legs.unit in KM_IN and axes_of(zones):
        legs.table.note("none has a supply point, so the inbound legs are straight lines", "cost")
    if mirrored := np.count_nonzero(needed & either_way & ~given):
        legs.table.note(f"{mirrored:,} are given one way only, and used both ways")
    _report_gaps(legs.table, candidate, names, barred & needed, missing)
    return _as_frame(legs, places["id"], missing), zones["id"][unserved].tolist()


def _given_and_barred(legs: Legs, size: int) -> tuple[Bools, Bools]:
    """The pairs that have an entry, and those that have no route by it or by that of the way back."""
    given, barred = np.zeros((size, size), bool), np.zeros((size, size), bool)
    for block in in_blocks(len(legs.start)):
        pairs = legs.start[block], legs.end[block]
        given[pairs] = True
        barred[pairs] = np.isinf(legs.length[block])
    if barred.any():
        barred |= barred.T & ~given
    return given, barred


def _idle_sites_out_of_reach(candidate: Bools, idle: Bools, has_route: Bools) -> Bools:
    """The candidates with no demand that some other site cannot reach. They need no center.

    That holds only among zones that are not candidates: where all are, each is a zone like the rest.
    """
    out_of_reach = np.zeros(len(candidate), bool)
    if candidate.all():
        return out_of_reach
    sites = np.flatnonzero(candidate)
    for site in np.flatnonzero(candidate & idle):
        others = sites[sites != site]
        out_of_reach[site] = not has_route[others, site].all()
    return out_of_reach


def _needed(candidate: Bools, served: Bools, size: int) -> Bools:
    """The legs that a plan may use: from each site to each zone, and from each supply to each site."""
    count = len(candidate)
    needed = np.zeros((size, size), bool)
    needed[:count, :count] = np.outer(candidate, served)
    needed[count:, :count] = candidate
    np.fill_diagonal(needed, False)
    return needed


def _report_gaps(
    table: Table, candidate: Bools, names: list[str], blank: Bools, missing: Bools
) -> None:
    """Note the pairs left `blank`. Warn of those that are `missing`, and of a zone that is cut off."""
    if not blank.any() and not missing.any():
        return
    if blank.any():
        table.note(f"blank for {_pairs(blank, names)}: unreachable, so no plan uses them")
    if missing.any():
        what = f"there is no entry for {_pairs(missing, names)}, so no plan uses them"
        remedy = "Add their distances, or a blank for each to confirm that it is unreachable"
        table.warn(f"{what}. {remedy}")

    count = len(candidate)
    other_sites = candidate.sum() - candidate
    without_route = (blank[:count, :count] | missing).sum(axis=0)
    cut_off = np.flatnonzero((without_route == other_sites) & (other_sites > 0))
    if len(cut_off):
        table.warn(
            f"no other site reaches {listed([names[zone] for zone in cut_off])}. Such a "
            "zone can only be served by a center of its own. Give it a distance, or remove it"
        )


def _pairs(marks: Bools, names: list[str]) -> str:
    """How many pairs are marked, and the first few in words."""
    count = int(np.count_nonzero(marks))
    first_rows = np.flatnonzero(marks.any(axis=1))[:5]
    some = [f"{names[a]} to {names[b]}" for a in first_rows for b in np.flatnonzero(marks[a])[:5]]
    return f"{counted(count, 'pair')} ({listed(some, count)})"


def _as_frame(legs: Legs, ids: pd.Series, missing: Bools) -> pd.DataFrame:
    """A row for each leg, in km or its own unit of time. Then one with no route for each missing pair."""
    start, end, km = legs.start, legs.end, legs.length
    if KM_IN.get(legs.unit, 1) != 1:
        km = km * KM_IN[legs.unit]
    if missing.any():
        more_starts, more_ends = np.nonzero(missing)
        start, end = np.append(start, more_starts), np.append(end, more_ends)
        km = np.append(km, np.full(len(more_starts), np.inf))

    starts = pd.Categorical.from_codes(start, pd.Index(ids))
    ends = pd.Categorical.from_codes(end, pd.Index(ids))
    return pd.DataFrame({"from": starts, "to": ends, "km": km}, copy=False)
