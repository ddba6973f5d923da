"""From tables in the region format to the `Region`. A `Table` serves only to word a message."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..checks import KM_IN, Bools, counted
from ..parameters import LAND_CURVES, Parameters
from ..region import DEGREES, Region, axes_of, km_between, listed
from .matrices.distances import Legs
from .options import Log
from .table import Table
from .values import Places, lacks_coordinates
from .vocabulary import LIMITS

MAX_ZONES = 10_000  # each zones × zones matrix then takes 800 MB


class Parts(NamedTuple):
    """What the earlier stages found."""

    places: Mapping[str, Places]  # the zones, and the sites and the supplies that have a table
    sites: pd.DataFrame | None  # from their table or from the distances: see `among_zones`
    commodities: pd.DataFrame
    flows: pd.DataFrame
    flows_table: Table | None  # with none, the flows are the zones' demand, and have no supply yet
    legs: Legs | None
    settings: dict[str, Any]  # further arguments of Region


def build_region(parts: Parts, log: Log) -> Region:
    places, sites, commodities, flows, flows_table, legs, settings = parts
    zones, only = _join_sites(places["zones"].frame, sites, log)
    check_size(places["zones"].table, len(zones), "zones and sites")
    supplies = places["zones"].frame[["id", "name", *axes_of(zones)]].iloc[:0]
    supplies = places["supplies"].frame if "supplies" in places else supplies
    # A map needs coordinates for every place. If one kind has none, the region keeps none.
    axes = axes_of(zones)
    lacking = "sites" if np.any(zones[axes].isna()) else "" if axes_of(supplies) else "supplies"
    if lacking := lacking if axes else "zones":
        if legs is None:
            raise lacks_coordinates(places[lacking].table, (axes or DEGREES)[0])
        log.notes.append(f"no coordinates for the {lacking}: there is no map")
        if settings.get("center"):
            what = f"the city center has no effect, as the {lacking} have no coordinates"
            log.warnings.append(f"{what}. Give them some, or give each site a land_price.")
        zones, supplies = (t.drop(columns=axes_of(t)) for t in (zones, supplies))
        settings = settings | {"center": None, "borders": None}

    distances, unit = None, next((p.unit for p in places.values() if p.unit), "km")
    if legs is not None:
        idle = ~zones["id"].isin(flows["zone"][flows["tons"] > 0]).to_numpy()
        distances, unserved = _distances(legs, zones, supplies, idle, [*only], sites is not None)
        unit, only = legs.unit, {key: key for key in unserved} | only
    _note_prices(zones, bool(only), settings, log)
    if not flows_table and len(supplies):
        km = km_between(zones, supplies, distances, unit)[: len(flows)]
        unknown = np.isinf(km).all(axis=1) & (flows["tons"] > 0).to_numpy()
        if unknown.any() and len(supplies) > 1 and unit in KM_IN:
            what = f"cannot tell which is nearest to {listed(flows['zone'][unknown].tolist())}"
            raise places["supplies"].table.error(what, "Give those distances, or a flows table")
        log.notes.append("no flows: each zone draws its demand from its nearest supply point")
        flows = flows.assign(supply=supplies["id"].to_numpy()[km.argmin(axis=1)])
    return Region(
        zones=zones, supplies=supplies, commodities=commodities, flows=flows,
        distances=distances, distance_unit=unit, sites_only=only,
        notes=tuple(log.notes), cost_warnings=tuple(log.cost_warnings), **settings,
    )  # fmt: skip


def check_size(table: Table, count: int, what: str) -> None:
    if count > MAX_ZONES:
        what = f"{count:,} {what} are more than the limit of {MAX_ZONES:,}"
        raise table.error(what, "Merge neighbouring zones", min(MAX_ZONES, len(table) - 1))


def _join_sites(zones: pd.DataFrame, sites: Any, log: Log) -> tuple[pd.DataFrame, dict[str, str]]:
    """The zones with a row for each site that is none of them, and `Region.sites_only`."""
    if sites is None:
        return zones, {}
    columns = ["id", "name", *(axis for axis in axes_of(sites) if axis in zones)]
    added = sites.loc[sites.index >= len(zones), columns].assign(candidate=False)
    given, taken = added["id"].tolist(), {*zones["id"], *added["id"]}
    clash = added["id"].isin(zones["id"])
    prefix = "site "
    while taken & {prefix + key for key in added["id"][clash]}:
        prefix += "#"
    added["id"] = added["id"].mask(clash, prefix + added["id"])
    if clash.any():
        ids = listed([key for key, both in zip(given, clash, strict=True) if both])
        log.notes.append(f"sites: {ids} are also ids of zones, and are taken for other places")
    joined = pd.concat([zones.assign(candidate=zones.get("candidate", False)), added])
    joined = joined.fillna({c: "" for c in zones if zones[c].dtype.kind == "O"} | {"demand": 0})
    joined.loc[sites.index, "candidate"] = sites.get("candidate", True)
    for column in [c for c in ("land_price", *LIMITS) if c in sites]:
        theirs = sites[column].reindex(joined.index)
        joined[column] = theirs.fillna(joined[column]) if column in joined else theirs
    return joined, dict(zip(added["id"], given, strict=True))


def _note_prices(zones: pd.DataFrame, has_sites: bool, settings: dict[str, Any], log: Log) -> None:
    sites, noun = (zones[zones["candidate"]], "site") if has_sites else (zones, "zone")
    unpriced = int(sites["land_price"].isna().sum()) if "land_price" in sites else len(sites)
    center, floor_km = settings.get("center"), settings.get("land_floor_km")
    how = LAND_CURVES[settings.get("land_curve", Region.land_curve)]
    price = f"land-price curve ({f'at its floor from {floor_km:g} km' if floor_km else how})"
    if center is None:
        price = f"curve's floor (by default {Parameters().land_a} yen/m²·day), as there is no city center"
    if unpriced:
        log.notes.append(f"no land_price for {counted(unpriced, noun)}: using the {price}")
    if floor_km and (center is None or not unpriced):
        why = "there is no city center" if unpriced else "every site has its own land_price"
        log.warnings.append(f"land_floor_km has no effect, as {why}.")


def _distances(
    legs: Legs,
    zones: pd.DataFrame,
    supplies: pd.DataFrame,
    idle: Bools,
    only: list[str],
    sparse: bool,
) -> tuple[pd.DataFrame, list[str]]:
    """The region's table, and the zones that it shows to be only sites, beside those in `only`.

    `idle` marks the zones with no demand. A `sparse` table, between sites and zones, may leave
    out a pair that has no route. Any other gap is left for `check_tables` to refuse.
    """
    table, places, count = legs.table, leg_ends(zones, supplies), len(zones)
    ids, candidate = places["id"], np.full(count, zones.get("candidate", True), bool)
    given, barred, needed = np.zeros((3, len(ids), len(ids)), bool)
    given[legs.start, legs.end] = True
    barred[legs.start, legs.end] = np.isinf(legs.length)
    barred |= barred.T & ~given
    sites = np.flatnonzero(candidate)
    needed[sites, :count] = needed[count:, sites] = True
    np.fill_diagonal(needed, False)
    missing = (needed & ~given & ~given.T)[:count, :count]

    # A candidate with no demand, among zones that are not candidates, needs no center itself.
    unserved = candidate & idle & (missing | barred[:count, :count])[sites].any(axis=0)
    unserved &= ~candidate.all()
    needed[:count, :count] &= ~(unserved | zones["id"].isin(only).to_numpy())
    missing &= needed[:count, :count] & sparse
    inbound = (given | given.T)[count:].any() or len(ids) < count + len(supplies)
    if len(supplies) and not inbound and legs.unit in KM_IN and axes_of(zones):
        table.note("none has a supply point, so the inbound legs are straight lines")
    if mirrored := int((needed & ~given & given.T).sum()):
        table.note(f"{mirrored:,} are given one way only, and used both ways")
    _report_gaps(table, candidate, places["name"], barred & needed, missing)

    start, end = np.nonzero(missing)
    ends = {"from": np.append(legs.start, start), "to": np.append(legs.end, end)}
    columns = {k: pd.Categorical.from_codes(v, pd.Index(ids)) for k, v in ends.items()}
    km = np.append(legs.length * KM_IN.get(legs.unit, 1), np.full(len(start), np.inf))
    return pd.DataFrame(columns).assign(km=km), zones["id"][unserved].tolist()


def leg_ends(zones: pd.DataFrame, supplies: pd.DataFrame) -> pd.DataFrame:
    """The zones, and then the supply points. One that has a zone's id is that zone, and is left out."""
    return pd.concat([zones, supplies]).drop_duplicates("id", ignore_index=True)


def _report_gaps(table: Table, sites: Bools, names: Any, blank: Bools, missing: Bools) -> None:
    def pairs(marks: Bools) -> str:
        found = np.argwhere(marks)
        some = listed([f"{names[a]} to {names[b]}" for a, b in found[:5]], len(found))
        return f"{counted(len(found), 'pair')} ({some})"

    if blank.any():
        table.note(f"blank for {pairs(blank)}: unreachable, so no plan uses them")
    if missing.any():
        remedy = "Add their distances, or a blank for each to confirm that it is unreachable"
        table.warn(f"there is no entry for {pairs(missing)}, so no plan uses them. {remedy}")
    count, others = len(sites), sites.sum() - sites
    cut_off = ((blank[:count, :count] | missing).sum(axis=0) == others) & (others > 0)
    if cut_off.any():
        table.warn(
            f"no other site reaches {listed(names[:count][cut_off].tolist())}. Such a "
            "zone can only be served by a center of its own. Give it a distance, or remove it"
        )
