"""From tables in the region format to the `Region`. A `Table` serves only to word a message."""

from collections.abc import Mapping, Set
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..checks import Floats, counted
from ..parameters import LAND_CURVES, Parameters
from ..region import DEGREES, Note, Region, axes_of, km_between, listed
from ..units import KM_IN
from .gaps import complete_distances
from .matrices.distances import Legs
from .options import Log
from .places import Places, lacks_coordinates
from .size_limit import check_size
from .table import Table
from .vocabulary import LIMITS


class Parts(NamedTuple):
    """What the earlier stages found."""

    places: Mapping[str, Places]  # the zones, and the sites and the supplies that have a table
    sites: pd.DataFrame | None  # from their table or from the distances: see `among_zones`
    commodities: pd.DataFrame
    flows: pd.DataFrame
    flows_table: Table | None  # with none, the flows are the zones' demand, and have no supply yet
    with_demand: Set[str]  # the ids of the zones that some freight goes to
    legs: Legs | None
    settings: dict[str, Any]  # further arguments of Region


def build_region(parts: Parts, log: Log) -> Region:
    zones, sites_only = _join_sites(parts.places["zones"].frame, parts.sites, log)
    check_size(_table_of_sites(parts), len(zones), "zones and sites")
    supplies = _supplies(parts)
    settings = parts.settings

    # A map needs coordinates for every place. If one kind has none, the region keeps none.
    if lacking := _kind_without_coordinates(zones, supplies):
        _report_no_map(parts, lacking, log)
        zones = zones.drop(columns=axes_of(zones))
        supplies = supplies.drop(columns=axes_of(supplies))
        settings = settings | {"center": None, "borders": None}

    distances, unit = None, _unit_of_coordinates(parts)
    if parts.legs is not None:
        sparse = parts.sites is not None
        distances, unserved = complete_distances(
            parts.legs, zones, supplies, parts.with_demand, set(sites_only), sparse
        )
        unit = parts.legs.unit
        sites_only = {key: key for key in unserved} | sites_only
    _note_prices(zones, bool(sites_only), settings, log)

    flows = parts.flows
    if not parts.flows_table and len(supplies):
        km = km_between(zones, supplies, distances, unit)
        flows = _from_nearest_supply(flows, parts.places["supplies"], km, unit)
    return Region(
        zones=zones,
        supplies=supplies,
        commodities=parts.commodities,
        flows=flows,
        distances=distances,
        distance_unit=unit,
        sites_only=sites_only,
        notes=tuple(log.notes),
        cost_warnings=tuple(log.cost_warnings),
        **settings,
    )


def _table_of_sites(parts: Parts) -> Table:
    """The table that lists the sites: their own, or else the distances, or else the zones."""
    if "sites" in parts.places:
        return parts.places["sites"].table
    return parts.legs.table if parts.legs else parts.places["zones"].table


def _supplies(parts: Parts) -> pd.DataFrame:
    """With no table of supplies: no rows, but the usual columns."""
    if "supplies" in parts.places:
        return parts.places["supplies"].frame
    zones = parts.places["zones"].frame
    return zones[["id", "name", *axes_of(zones)]].iloc[:0]


def _unit_of_coordinates(parts: Parts) -> str:
    """That which x and y came in. For degrees it is km."""
    return next((places.unit for places in parts.places.values() if places.unit), "km")


def _kind_without_coordinates(zones: pd.DataFrame, supplies: pd.DataFrame) -> str:
    """The first kind of place that has none, or "". The sites are among the zones by now."""
    axes = axes_of(zones)
    if not axes:
        return "zones"
    if np.any(zones[axes].isna()):
        return "sites"
    if not axes_of(supplies):
        return "supplies"
    return ""


def _report_no_map(parts: Parts, lacking: str, log: Log) -> None:
    """Note that this kind of place has no coordinates. With no distances either, that is an error."""
    if parts.legs is None:
        axes = axes_of(parts.places["zones"].frame) or DEGREES
        raise lacks_coordinates(parts.places[lacking].table, axes[0])
    log.notes.append(f"no coordinates for the {lacking}: there is no map")
    if parts.settings.get("center"):
        what = f"the city center has no effect, as the {lacking} have no coordinates"
        log.warnings.append(f"{what}. Give them some, or give each site a land_price.")


def _from_nearest_supply(
    flows: pd.DataFrame, supplies: Places, km: Floats, unit: str
) -> pd.DataFrame:
    """Each zone's one flow, drawn from its nearest supply point. km[l, i] is from i to zone l."""
    km = km[: len(flows)]  # the later rows are only sites
    unknown = np.isinf(km).all(axis=1) & (flows["tons"] > 0).to_numpy()
    if unknown.any() and len(supplies.frame) > 1 and unit in KM_IN:
        what = f"cannot tell which is nearest to {listed(flows['zone'][unknown].tolist())}"
        raise supplies.table.error(what, "Give those distances, or a flows table")
    note = Note("no flows: each zone draws its demand from its nearest supply point", "cost")
    supplies.table.log.notes.append(note)
    return flows.assign(supply=supplies.frame["id"].to_numpy()[km.argmin(axis=1)])


def _join_sites(
    zones: pd.DataFrame, sites: pd.DataFrame | None, log: Log
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The zones with a row for each site that is none of them, and `Region.sites_only`."""
    if sites is None:
        return zones, {}
    columns = ["id", "name", *(axis for axis in axes_of(sites) if axis in zones)]
    added = sites.loc[sites.index >= len(zones), columns].assign(candidate=False)
    given_ids = added["id"].tolist()
    added["id"] = _ids_apart_from_zones(added["id"], zones["id"], log)

    joined = pd.concat([zones.assign(candidate=zones.get("candidate", False)), added])
    blanks = {column: "" for column in zones if zones[column].dtype.kind == "O"}
    joined = joined.fillna(blanks | {"demand": 0})
    joined.loc[sites.index, "candidate"] = sites.get("candidate", True)
    for column in ("land_price", *LIMITS):
        if column in sites:  # a site's own value overrides its zone's, and a blank does not
            own = sites[column].reindex(joined.index)
            joined[column] = own.fillna(joined[column]) if column in joined else own
    return joined, dict(zip(added["id"], given_ids, strict=True))


def _ids_apart_from_zones(ids: pd.Series, zone_ids: pd.Series, log: Log) -> pd.Series:
    """The ids of sites that are no zones, with a prefix on each that is also a zone's."""
    clash = ids.isin(zone_ids)
    if clash.any():
        both = listed(ids[clash].tolist())
        log.notes.append(f"sites: {both} are also ids of zones, and are taken for other places")
    taken = {*zone_ids, *ids}
    prefix = "site "
    while taken & {prefix + key for key in ids[clash]}:
        prefix += "#"
    return ids.mask(clash, prefix + ids)


def _note_prices(zones: pd.DataFrame, has_sites: bool, settings: dict[str, Any], log: Log) -> None:
    """Say what land price the sites get that have none of their own."""
    sites = zones[zones["candidate"]] if has_sites else zones
    unpriced = int(sites["land_price"].isna().sum()) if "land_price" in sites else len(sites)
    if unpriced:
        count = counted(unpriced, "site" if has_sites else "zone")
        log.notes.append(Note(f"no land_price for {count}: using the {_price(settings)}", "cost"))

    if not settings.get("land_floor_km"):
        return
    if not unpriced:
        log.warnings.append("land_floor_km has no effect, as every site has its own land_price.")
    elif settings.get("center") is None:
        log.warnings.append("land_floor_km has no effect, as there is no city center.")


def _price(settings: dict[str, Any]) -> str:
    """The land price that these settings give, in words."""
    if settings.get("center") is None:
        floor = Parameters().land_a
        return f"curve's floor (by default {floor} yen/m²·day), as there is no city center"
    if floor_km := settings.get("land_floor_km"):
        return f"land-price curve (at its floor from {floor_km:g} km)"
    return f"land-price curve ({LAND_CURVES[settings.get('land_curve', Region.land_curve)]})"
