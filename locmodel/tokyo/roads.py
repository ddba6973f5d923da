"""Road distances, from OpenStreetMap's main roads. A table made from them is under the ODbL too."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..region import Region, straight_km

CREDIT = "Roads © OpenStreetMap contributors, ODbL."
ACCESS = 3  # a place joins this many nearest nodes in a straight line: side streets are not mapped


def with_roads(region: Region, raw: Path) -> Region:
    """The same flows, carried by the shortest road. No road crosses Tokyo Bay, as in the survey's time."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components, dijkstra

    nodes = pd.read_csv(raw / "road_nodes.csv", index_col="node")
    edges = pd.read_csv(raw / "road_edges.csv").groupby(["a", "b"], as_index=False).min()
    a, b = (nodes.index.get_indexer(pd.Index(edges[end])) for end in "ab")
    part = connected_components(coo_array((edges["km"], (a, b)), (len(nodes),) * 2), False)[1]

    places = pd.concat([region.zones, region.supplies], ignore_index=True)
    points, own = region.points(places), len(nodes) + np.arange(len(places))
    access = straight_km(points, region.points(nodes), True)
    access[:, part != np.bincount(part).argmax()] = np.inf  # a few nodes join nothing
    near = access.argsort(axis=1, kind="stable")[:, :ACCESS]
    lengths = np.append(edges["km"], np.take_along_axis(access, near, 1))
    ends = np.append(a, own.repeat(ACCESS)), np.append(b, near)
    graph = coo_array((lengths, ends), (own[-1] + 1,) * 2)
    # The nodes' coordinates are rounded, which can make a short road shorter than the straight line.
    km = np.maximum(dijkstra(graph, False, own)[:, own], straight_km(points, points, True))

    pairs = pd.MultiIndex.from_product([places["id"], region.zones["id"]], names=["from", "to"])
    distances = pairs.to_frame(index=False).assign(km=km[:, : len(region.zones)].ravel().round(3))
    notes = tuple(note for note in region.notes if getattr(note, "topic", "") != "straight lines")
    name, caveat = f"{region.name}, by road", f"{region.caveat} {CREDIT}"
    return replace(region, distances=distances, notes=notes, name=name, caveat=caveat)
