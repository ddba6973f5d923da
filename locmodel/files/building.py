"""From tables in the region format to the `Region`. A `Table` serves only to word a message."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..checks import KM_IN, Bools, Floats, counted
from ..parameters import LAND_CURVES, Parameters
from ..region import DEGREES, Region, axes_of, km_between, listed
from .matrices.distances import Legs
from .options import Log
from .table import Table
from .values import OR_DISTANCES, Places
from .vocabulary import LIMITS

MAX_ZONES = 10_000  # each zones × zones matrix then takes 800 MB


class Parts(NamedTuple):
    """What the earlier stages found."""

    places: Mapping[str, Places]  # the zones, and the sites and the supplies that have a table
    sites: pd.DataFrame | None  # from their table or from the distances: see `among_zones`
    commodities: pd.DataFrame
    flows: pd.DataFrame
    has_flows: bool  # if not, the flows are the zones' demand, and have no supply point yet
    legs: Legs | None
    settings: dict[str, Any]  # further arguments of Region


def build_region(parts: Parts, log: Log) -> Region:
    places, legs, flows, settings = parts.places, parts.legs, parts.flows, parts.settings
    zones, table = places["zones"].frame, places["zones"].table
    supplies = zones[["id", "name", *axes_of(zones)]].iloc[:0]
    supplies = places["supplies"].frame if "supplies" in places else supplies
    only: dict[str, str] = {}
    if parts.sites is not None:
        zones, only = _join_sites(zones, parts.sites, log)
        check_size(table, len(zones), "zones and sites")
    if "candidate" in zones and not zones["candidate"].any():
        raise table.error(0, "candidate", "no zone is a candidate", "Mark at least one with 1")
    if lacking := _without_coordinates(zones, supplies):
        if legs is None:
            raise places[lacking].table.lacks((axes_of(zones) or DEGREES)[0], OR_DISTANCES)
        _report_no_map(lacking, "center" in settings, log)
        zones, supplies = (t.drop(columns=axes_of(t)) for t in (zones, supplies))
        settings = settings | {"center": None, "borders": None}

    distances, unit = None, next((p.unit for p in places.values() if p.unit), "km")
    if legs is not None:
        idle = ~zones["id"].isin(flows["zone"][flows["tons"] > 0]).to_numpy()
        distances, only = distances_of(legs, zones, supplies, idle, only, parts.sites is not None)
        unit = legs.unit
    _note_prices(zones, bool(only), settings, log)
    if not parts.has_flows and len(supplies):
        km = km_between(zones, supplies, distances, unit)[: len(flows)]
        flows = _from_nearest_supply(flows, km, unit, places["supplies"])
    return Region(
        zones=zones, supplies=supplies, commodities=parts.commodities, flows=flows,
        distances=distances, distance_unit=unit, sites_only=only,
        notes=tuple(log.notes), cost_warnings=tuple(log.cost_warnings), **settings,
    )  # fmt: skip


def check_size(table: Table, count: int, what: str) -> None:
    if count > MAX_ZONES:
        what = f"{count:,} {what} are more than the limit of {MAX_ZONES:,}"
        raise table.error(min(MAX_ZONES, len(table) - 1), None, what, "Merge neighbouring zones")


def _join_sites(
    zones: pd.DataFrame, sites: pd.DataFrame, log: Log
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The zones with a row for each site that is none of them, and `Region.sites_only`."""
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
    joined = pd.concat(
        [zones.assign(candidate=zones.get("candidate", False)), added], ignore_index=True
    )
    joined = joined.fillna({c: "" for c in zones if zones[c].dtype.kind == "O"} | {"demand": 0})
    joined.loc[sites.index, "candidate"] = sites.get("candidate", True)
    for column in [c for c in ("land_price", *LIMITS) if c in sites]:
        theirs = sites[column].reindex(joined.index)
        joined[column] = theirs.fillna(joined[column]) if column in joined else theirs
    return joined, dict(zip(added["id"], given, strict=True))


def _without_coordinates(zones: pd.DataFrame, supplies: pd.DataFrame) -> str | None:
    """A map needs coordinates for every place. If one kind has none, the region keeps none."""
    if not (axes := axes_of(zones)):
        return "zones"
    return "sites" if zones[axes[0]].isna().any() else None if axes_of(supplies) else "supplies"


def _report_no_map(lacking: str, has_center: bool, log: Log) -> None:
    log.notes.append(f"no coordinates for the {lacking}: there is no map")
    if has_center:
        what = f"the city center has no effect, as the {lacking} have no coordinates"
        log.warnings.append(f"{what}. Give them some, or give each site a land_price.")


def _note_prices(zones: pd.DataFrame, has_sites: bool, settings: dict[str, Any], log: Log) -> None:
    sites, noun = (zones[zones["candidate"]], "site") if has_sites else (zones, "zone")
    unpriced = int(sites["land_price"].isna().sum()) if "land_price" in sites else len(sites)
    center, floor_km = settings.get("center"), settings.get("land_floor_km")
    price = f"the curve's floor, {Parameters().land_a} yen/m²·day, as there is no city center"
    if center is not None:
        how = LAND_CURVES[settings.get("land_curve", Region.land_curve)]
        price = f"Appendix A's curve ({f'at its floor from {floor_km:g} km' if floor_km else how})"
    if unpriced:
        log.notes.append(f"no land_price for {counted(unpriced, noun)}: using {price}")
    if floor_km and (center is None or not unpriced):
        why = "there is no city center" if unpriced else "every site has its own land_price"
        log.warnings.append(f"land_floor_km has no effect, as {why}.")


def _from_nearest_supply(
    flows: pd.DataFrame, km: Floats, unit: str, supplies: Places
) -> pd.DataFrame:
    unknown = np.isinf(km).all(axis=1) & (flows["tons"] > 0).to_numpy()
    if unknown.any() and len(supplies.frame) > 1 and unit in KM_IN:
        what = f"cannot tell which is nearest to {listed(flows['zone'][unknown].tolist())}"
        raise supplies.table.error(None, None, what, "Give those distances, or a flows table")
    supplies.table.log.notes.append(
        "no flows: each zone draws its demand from its nearest supply point"
    )
    return flows.assign(supply=supplies.frame["id"].to_numpy()[km.argmin(axis=1)])


def leg_ends(zones: pd.DataFrame, supplies: pd.DataFrame) -> pd.DataFrame:
    """The zones, and then the supply points. One that has a zone's id is that zone, and is left out."""
    return pd.concat([zones, supplies]).drop_duplicates("id", ignore_index=True)


def distances_of(
    legs: Legs,
    zones: pd.DataFrame,
    supplies: pd.DataFrame,
    idle: Bools,
    only: dict[str, str],
    sparse: bool,
) -> tuple[pd.DataFrame, dict[str, str]]:
    """That table, and `only`, the rows that are only sites, with any more that the legs show.

    `idle` marks the zones with no demand. A `sparse` table, between sites and zones, may leave
    out a pair that has no route.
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
    missing = needed & ~given & ~given.T

    # A candidate with no demand, among zones that are not candidates, needs no center itself.
    unserved = candidate & idle & (missing | barred)[sites, :count].any(axis=0) & ~candidate.all()
    only = {key: key for key in ids[:count][unserved]} | only
    needed[:count, :count] &= ~zones["id"].isin(list(only)).to_numpy()
    in_a_zone = supplies["id"].isin(zones["id"]).any()
    if len(supplies) and not in_a_zone and max(legs.start.max(), legs.end.max()) < count:
        if legs.unit not in KM_IN:
            needed[count:] = False  # only the p-median takes such a unit, and it has no inbound leg
        elif axes_of(zones):
            needed[count:] = False
            table.note("none has a supply point, so the inbound legs are straight lines")
    missing &= needed
    start, end = np.nonzero(missing)
    if len(start) and (not sparse or start.max() >= count):
        shown = -1 if sparse else 0  # in a sparse table only the last, from a supply, is at fault
        what = f"the distance from {ids[start[shown]]!r} to {ids[end[shown]]!r} is missing"
        remedy = (
            "Add a row for each pair, in either direction, with a blank where there is no route. "
            "If only some places are sites, list them with --sites"
        )
        raise table.error(None, "km", f"{what} ({len(start):,} legs in all)", remedy)
    if mirrored := int((needed & ~given & ~missing).sum()):
        table.note(f"{mirrored:,} are given one way only, and used both ways")
    _report_gaps(table, candidate, places["name"].tolist(), barred & needed, missing)

    ends = {"from": np.append(legs.start, start), "to": np.append(legs.end, end)}
    columns = {k: pd.Categorical.from_codes(v, pd.Index(ids)) for k, v in ends.items()}
    km = np.append(legs.length * KM_IN.get(legs.unit, 1), np.full(len(start), np.inf))
    return pd.DataFrame(columns).assign(km=km), only


def _report_gaps(
    table: Table, candidate: Bools, names: list[str], blank: Bools, missing: Bools
) -> None:
    def pairs(marks: Bools) -> str:
        found = np.argwhere(marks)
        some = listed([f"{names[a]} to {names[b]}" for a, b in found[:5]], len(found))
        return f"{counted(len(found), 'pair')} ({some})"

    if blank.any():
        table.note(f"blank for {pairs(blank)}: unreachable, so no plan uses them")
    if missing.any():
        remedy = "Add their distances, or a blank for each to confirm that it is unreachable"
        table.warn(f"there is no entry for {pairs(missing)}, so no plan uses them. {remedy}")
    count, others = len(candidate), candidate.sum() - candidate
    cut_off = ((blank | missing)[:count, :count].sum(axis=0) == others) & (others > 0)
    if cut_off.any():
        table.warn(
            f"no other site reaches {listed([names[l] for l in np.flatnonzero(cut_off)])}. Such a "
            "zone can only be served by a center of its own. Give it a distance, or remove it"
        )
