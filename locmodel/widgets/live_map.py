"""A map that can be hovered, clicked and zoomed. The land is sent once, and then only each plan."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import shapely
import traitlets

from ..checks import Floats, counted
from ..freight import operating_cost
from ..plots.canvas import footer
from ..plots.colouring import territory_colours
from ..plots.shapes import border_marks, land, plane
from ..region import Region
from ..solution import Solution
from .scripted import Scripted, Wire, asset

MOST_NAMES = 25  # more than this cannot be read


class MapWire(Wire):
    """What changes on a map."""

    view = traitlets.Dict().tag(sync=True)
    area: Any = traitlets.List().tag(sync=True)  # zones to pick out, by fading all the others


class LiveMap(Scripted):
    """`clicked` is called with a zone's position.

    A `sized` map is for a p-median: it has a circle for each zone's demand, and no supply points.
    """

    _esm = asset("scripted.js") + asset("live_map.js")
    _css = asset("live_map.css")
    ground = traitlets.Dict().tag(sync=True)
    wire: MapWire

    def __init__(
        self, region: Region, clicked: Callable[[int], None] | None = None, sized: bool = False
    ) -> None:
        self._freight = freight_view(region, region.demand)
        wire = MapWire(view=self._view(None))
        super().__init__(wire, "locmodel-map", ground=ground(region) | {"sized": sized})
        if clicked:
            wire.on_msg(lambda _, content, __: clicked(content["zone"]))

    @property
    def view(self) -> dict[str, Any]:
        return self.wire.view

    def _view(self, plan: Solution | None) -> dict[str, Any]:
        bare: dict[str, Any] = {"centers": [], "served_by": [], "km": [], "named": []}
        view = bare if plan is None else plan_view(plan)
        return view | {"moves": [], "marks": {}} | self._freight

    def show(
        self,
        plan: Solution | None,
        named: Iterable[int] | None = None,
        moves: Iterable[tuple[int, int]] = (),
        colours: Mapping[int, str] | None = None,
        **marks: Iterable[int],
    ) -> None:
        """Draw a plan, or none. `marks` gives the sites that get each of the markers in live_map.js.

        By default the largest centers are `named`, and the sites have the `colours` of the figures.
        """
        if plan is not None:
            self._freight = freight_view(plan.freight.region, plan.problem.volume)
        view = self._view(plan)
        if named is not None:
            view["named"] = list(map(int, named))
        if colours is not None:
            for center in view["centers"]:
                center["colour"] = colours[center["site"]]
        view["moves"] = [[int(old), int(new)] for old, new in moves if old != new]
        view["marks"] = {kind: list(map(int, sites)) for kind, sites in marks.items()}
        self.wire.view = view

    def pick_out(self, zones: list[int]) -> None:
        """Fade all the other zones. With no zones, fade none."""
        self.wire.area = zones

    def zoom_out(self) -> None:
        self.wire.send("whole map")


def _screen(km: Floats) -> Floats:
    """A screen's y runs down."""
    return (km * [1, -1]).round(3)


def _path(shape: Any) -> str:
    """A polygon, or several, as SVG path data."""
    rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(shape)))
    paths = []
    for ring in rings:
        corners = _screen(shapely.get_coordinates(ring)).ravel().tolist()
        paths.append(f"M{' '.join(map(str, corners))}Z")
    return "".join(paths)


def _bounds(points: Floats, supplies: Floats, parts: Iterable[Any]) -> list[float]:
    """The left, top, right and bottom of the first view. A distant supply point is left off it."""
    width = np.ptp(points, axis=0).max()
    is_near = (abs(supplies - points.mean(axis=0)) <= width).all(axis=1)
    extent = [points, supplies[is_near], *map(shapely.get_coordinates, parts)]
    corners = _screen(np.vstack(extent))
    margin = 0.01 * np.ptp(corners, axis=0).max() or 1
    return [*(corners.min(axis=0) - margin), *(corners.max(axis=0) + margin)]


def ground(region: Region) -> dict[str, Any]:
    """What no scenario changes. A zone with no border is drawn as its point."""
    points = plane(region, region.zones)
    parts, cells = land(region) if region.borders or region.outline else ([], [])
    return {
        "names": region.names,
        "points": _screen(points).tolist(),
        "served": region.served.tolist(),
        "candidate": region.candidate.tolist(),
        "cells": list(map(_path, cells)) if region.borders else [],
        "approximate": border_marks(region)["approximate"].tolist(),
        "credit": (region.borders or {}).get("credit", ""),
        "outline": "".join(map(_path, parts)),
        "bounds": _bounds(points, plane(region, region.supplies), parts),
    }


def freight_view(region: Region, demand: Floats) -> dict[str, Any]:
    """What growth, or another fit of Tokyo, may change."""
    points = _screen(plane(region, region.supplies)).tolist()
    supplies = zip(region.supplies["name"], points, strict=True)
    return {
        "demand": demand.round(3).tolist(),
        "supplies": [{"name": name, "point": point} for name, point in supplies],
        "caveat": footer(region),
    }


def plan_view(plan: Solution) -> dict[str, Any]:
    costs, unit = center_costs(plan)
    table = plan.centers().assign(cost=costs)
    colours = territory_colours(plan)
    centers = [
        {
            "site": site,
            "colour": colours[site],
            "share": round(row.share, 5),
            "about": [
                f"This center handles {row.volume:,.1f} t/day for {counted(row.zones, 'zone')}",
                f"It costs {row.cost:,.0f} {unit}",
            ],
        }
        for site, row in zip(plan.sites.tolist(), table.itertuples(), strict=True)
    ]
    km = plan.freight.distance_km[np.arange(len(plan.assignment)), plan.assignment]
    largest_first = plan.sites[np.argsort(-plan.shares, kind="stable")]
    return {
        "centers": centers,
        "served_by": np.searchsorted(plan.sites, plan.assignment).tolist(),
        "km": km.round(3).tolist(),
        "named": largest_first[:MOST_NAMES].tolist(),
    }


def center_costs(plan: Solution) -> tuple[Floats, str]:
    """Each open center's part of equation (1), or of a plain p-median's total; and the unit."""
    freight, at = plan.freight, plan.assignment
    pairs = np.arange(len(at)), at
    if not freight.priced:
        served = np.bincount(at, plan.problem.serve[pairs], len(at)).astype(float)
        return served[plan.sites], plan.problem.unit
    inbound = (freight.transport_yen_km * freight.inbound_km[at]).sum(axis=1)
    outbound = freight.delivery_yen_km * freight.distance_km[pairs]
    carried = np.bincount(at, inbound + outbound, len(at))
    rent = operating_cost(freight.operating, plan.problem.handled(at), freight.parameters.exponent)
    return (carried + rent)[plan.sites], f"{freight.region.currency}/day"
