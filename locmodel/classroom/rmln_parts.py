"""Exercises 7 to 11, which build the paper's model and RMLN: answers, cases and known mistakes."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..checks import Floats
from .marking import Case, Exercise, number, numbers, plan, plans, position

# No two pairs of these are equally far apart, so no zone has two nearest centers.
MILESTONES = np.array([0.0, 1, 4, 9, 15, 22, 32, 34])


class Model(NamedTuple):
    """The paper's problem, as a student's functions see it. Site j lies in zone j."""

    serve: Floats  # [zone, site] both legs of all the zone's freight
    km: Floats  # [zone, site]
    tons: Floats  # [zone]
    operating: Floats  # [site]
    exponent: float


def _models() -> Iterator[tuple[Model, np.random.Generator]]:
    """The operating costs differ, and their powers are irrational, so no two sites tie."""
    rng = np.random.default_rng(0)
    for zones in (2, 3, 4, 5, 6, 8):
        for exponent in (0.75, 0.6, 0.9):
            at = rng.permutation(MILESTONES)[:zones]
            km, tons = np.abs(at[:, None] - at), 10 * rng.integers(1, 6, zones).astype(float)
            serve = tons[:, None] / 10 * (km + rng.integers(0, 20, km.shape))
            operating = (rng.permutation(8)[:zones] + 1).astype(float)
            yield Model(serve, km, tons, operating, exponent), rng


def _some(rng: np.random.Generator, model: Model, size: int) -> list[int]:
    return list(rng.permutation(len(model.tons))[:size].tolist())


def two_legs(inbound: Floats, in_km: Floats, outbound: Floats, km: Floats) -> Floats:
    return inbound @ in_km + outbound[:, None] * km


def _legs() -> list[Case]:
    rng = np.random.default_rng(0)
    sizes = [(2, 1, 2), (2, 2, 2), (1, 2, 3), (3, 1, 2), (3, 3, 3), (4, 2, 3), (5, 3, 5)]
    shapes = [
        {"inbound": (l, i), "in_km": (i, j), "outbound": (l,), "km": (l, j)} for l, i, j in sizes
    ]
    return [
        {name: unit * rng.integers(0, 10, shape) for name, shape in each.items()}
        for each in shapes
        for unit in (1.0, 1.0, 0.5)
    ]


TWO_LEGS = Exercise(
    two_legs,
    _legs,
    numbers,
    {
        "outbound * km scales the columns. A zone is a row: use outbound[:, None].":
            lambda a, b, c, d: a @ b + c * d,
        "That is the delivery leg alone. Add the leg from the supply points.":
            lambda a, b, c, d: c[:, None] * d,
        "That is the transport leg alone. Add the delivery.":
            lambda a, b, c, d: a @ b,
        "* multiplies entry by entry. To add over the supply points, use the matrix product @.":
            lambda a, b, c, d: a * b + c[:, None] * d,
        "outbound @ km adds over the zones. Each zone keeps its own row: outbound[:, None] * km.":
            lambda a, b, c, d: a @ b + c @ d,
        "You use only the first supply point. Add over all of them.":
            lambda a, b, c, d: a[:, :1] @ b[:1] + c[:, None] * d,
    },
)  # fmt: skip


def _owners(table: Floats, sites: list[int]) -> Any:
    centers = np.array(list(sites))  # a plan may be a set, as in part one
    return centers[table[:, centers].argmin(axis=1)]


def _serving(model: Model, zones: Any, site: int) -> float:
    operating = model.operating[site] * model.tons[zones].sum() ** model.exponent
    return float(model.serve[zones, site].sum() + operating)


def plan_cost(model: Model, sites: list[int]) -> float:
    owner = _owners(model.km, sites)
    return sum(_serving(model, owner == j, j) for j in sorted(sites))


def _zone_by_zone(model: Model) -> Model:
    """The mistake of raising each zone's tons to the power before adding them."""
    return model._replace(tons=model.tons**model.exponent, exponent=1)


PLAN_COST = Exercise(
    plan_cost,
    lambda: [
        {"model": m, "sites": _some(r, m, size + 1)}
        for m, r in _models()
        for size in range(len(m.tons))
    ],
    number,
    {
        "You send each zone to its cheapest center. The paper sends it to the nearest, by km.":
            lambda m, s: plan_cost(m._replace(km=m.serve), s),
        "argmin over km[:, sites] gives a place in `sites`, and you take it for a site.":
            lambda m, s: sum(_serving(m, m.km[:, s].argmin(axis=1) == j, j) for j in s),
        "You leave out the operating cost.":
            lambda m, s: plan_cost(m._replace(operating=0 * m.operating), s),
        "That is the operating cost alone. Add the cost of serving the zones.":
            lambda m, s: plan_cost(m._replace(serve=0 * m.serve), s),
        "You leave out the exponent.":
            lambda m, s: plan_cost(m._replace(exponent=1), s),
        "The exponent is not always 0.75. Use model.exponent.":
            lambda m, s: plan_cost(m._replace(exponent=0.75), s),
        "You raise each zone's tons to the power. Add up a center's tons first.":
            lambda m, s: plan_cost(_zone_by_zone(m), s),
        "The power applies to the tons alone, not to `operating` too.":
            lambda m, s: plan_cost(m._replace(operating=m.operating**m.exponent), s),
    },
)  # fmt: skip


def _nodes(model: Model, zones: Any, center: int, reach: int) -> list[int]:
    return sorted(zones, key=lambda j: model.km[j, center])[:reach]


def _cheapest(model: Model, zones: Any, nodes: Any) -> int:
    return int(min(nodes, key=lambda j: _serving(model, zones, j)))


def best_node(model: Model, zones: Any, center: int, reach: int) -> int:
    zones = np.array(list(zones))
    if zones.ndim != 1 or zones.dtype.kind not in "iu":
        raise ValueError("`zones` must list a territory's positions, as np.flatnonzero(mask) does")
    return _cheapest(model, zones, _nodes(model, zones, center, reach))


def _territories() -> list[Case]:
    cases = []
    for model, rng in _models():
        for size in range(len(model.tons), 0, -2)[::-1]:
            zones = _some(rng, model, size)
            territory = {"model": model, "zones": np.sort(zones), "center": zones[0]}
            cases += [territory | {"reach": reach} for reach in (1, 2, 3, 10)]
    return cases


BEST_NODE = Exercise(
    best_node,
    _territories,
    position,
    {
        "You try every zone of the territory. Try only the `reach` nearest to the center.":
            lambda m, z, c, r: _cheapest(m, z, z),
        "You try one node too many. The center itself is the first of the `reach`.":
            lambda m, z, c, r: best_node(m, z, c, r + 1),
        "You leave out the operating cost, which differs from site to site.":
            lambda m, z, c, r: best_node(m._replace(operating=0 * m.operating), z, c, r),
        "You leave out the exponent.":
            lambda m, z, c, r: best_node(m._replace(exponent=1), z, c, r),
        "The exponent is not always 0.75. Use model.exponent.":
            lambda m, z, c, r: best_node(m._replace(exponent=0.75), z, c, r),
        "That is a place in your list of nodes. Return the node that stands there.":
            lambda m, z, c, r: _nodes(m, z, c, r).index(best_node(m, z, c, r)),
        "You try nodes outside the territory. Choose the nearest from `zones`.":
            lambda m, z, c, r: _cheapest(m, z, _nodes(m, range(len(m.km)), c, r)),
        "You take the first zones in the list. Sort them by their km from the center.":
            lambda m, z, c, r: _cheapest(m, z, z[:r]),
        "You price only the nodes' own freight. The new site must serve the whole territory.":
            lambda m, z, c, r: best_node(m, _nodes(m, z, c, r), c, r),
        "argsort over km[zones] gives places in `zones`, and you take them for zones.":
            lambda m, z, c, r: _cheapest(m, z, np.argsort(m.km[z, c])[:r]),
    },
)  # fmt: skip


def _moved(model: Model, sites: list[int], reach: int) -> list[int]:
    owner = _owners(model.km, sites)
    return [best_node(model, np.flatnonzero(owner == j), j, reach) for j in sites]


def search(model: Model, sites: list[int], reach: int) -> list[list[int]]:
    path = [list(sites)]
    while plan_cost(model, moved := _moved(model, path[-1], reach)) < plan_cost(model, path[-1]):
        path.append(moved)
    return path


def _with_last_try(model: Model, sites: list[int], reach: int) -> list[list[int]]:
    path = search(model, sites, reach)
    return [*path, _moved(model, path[-1], reach)]


SEARCH = Exercise(
    search,
    lambda: [
        {"model": m, "sites": sorted(_some(r, m, size)), "reach": reach}
        for m, r in _models()
        for size in range(1, min(len(m.tons), 3) + 1)
        for reach in (2, 10)
    ],
    plans,
    {
        "You leave out the start. It is the first plan of the list.":
            lambda m, s, r: search(m, s, r)[1:],
        "You keep the last try, which did not lower the cost. Leave it out.":
            _with_last_try,
        "You stop after one round. Go on while the cost falls.":
            lambda m, s, r: search(m, s, r)[:2],
        "That is the last plan alone. Return the list of all the plans on the way.":
            lambda m, s, r: search(m, s, r)[-1],
        "You do not use `reach`. Pass it on to best_node.":
            lambda m, s, r: search(m, s, 10),
    },
)  # fmt: skip


def _ends(model: Model, starts: list[list[int]], reach: int) -> list[list[int]]:
    return [search(model, sites, reach)[-1] for sites in starts]


def rmln(model: Model, starts: list[list[int]], reach: int) -> list[int]:
    return min(_ends(model, starts, reach), key=lambda sites: plan_cost(model, sites))


RMLN = Exercise(
    rmln,
    lambda: [
        {"model": m, "starts": [_some(r, m, size) for _ in range(count)], "reach": reach}
        for m, r in _models()
        for size in range(1, min(len(m.tons), 4))
        for count, reach in ((1, 10), (3, 2))
    ],
    plan,
    {
        "That is the best of the starts themselves. Search from each, and compare the ends.":
            lambda m, s, r: rmln(m, s, 1),
        "You search only from the cheapest start. A poor start may end best: search from each.":
            lambda m, s, r: rmln(m, [rmln(m, s, 1)], r),
        "That is the end of the first search. Search from every start.":
            lambda m, s, r: _ends(m, s, r)[0],
        "That is the end of the last search. Keep the cheapest.":
            lambda m, s, r: _ends(m, s, r)[-1],
        "That is the least cost. Return the plan that has it.":
            lambda m, s, r: plan_cost(m, rmln(m, s, r)),
        "You compare the lists of sites, not their costs. Give `min` a key.":
            lambda m, s, r: min(_ends(m, s, r)),
        "You do not use `reach`. Pass it on to search.":
            lambda m, s, r: rmln(m, s, 10),
    },
)  # fmt: skip
