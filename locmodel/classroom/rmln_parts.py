"""The exercises that build the paper's model and RMLN: answers, cases and known mistakes."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..checks import Floats
from .answer_forms import number, numbers, plan, plans, position
from .marking import Case, Exercise

# No two pairs of these are equally far apart, so no zone has two nearest centers.
MILESTONES = np.array([0.0, 1, 4, 9, 15, 22, 32, 34])


class Model(NamedTuple):
    """The paper's problem, as a student's functions see it. Site j lies in zone j."""

    serve: Floats  # [zone, site] both legs of all the zone's freight
    km: Floats  # [zone, site]
    tons: Floats  # [zone]
    operating: Floats  # [site]
    exponent: float


def _places_on_a_road(zones: int, rng: np.random.Generator) -> Floats:
    if zones <= len(MILESTONES):
        return rng.permutation(MILESTONES)[:zones]
    return rng.uniform(0, 200, zones)


def _models() -> Iterator[tuple[Model, np.random.Generator]]:
    """Roads that are small enough to work by hand, and then longer ones, on which searches are long.

    The operating costs differ, and their powers are irrational, so no two sites tie.
    """
    rng = np.random.default_rng(0)
    for zones in (2, 3, 4, 5, 6, 8, 16, 40):
        for exponent in (0.75, 0.6, 0.9):
            at = _places_on_a_road(zones, rng)
            km = np.abs(at[:, None] - at)
            tons = 10 * rng.integers(1, 6, zones).astype(float)
            serve = tons[:, None] / 10 * (km + rng.integers(0, 20, km.shape))
            operating = (rng.permutation(max(zones, 8))[:zones] + 1).astype(float)
            yield Model(serve, km, tons, operating, exponent), rng


def _some(rng: np.random.Generator, model: Model, size: int) -> list[int]:
    """This many of the model's zones, or all of them, in random order."""
    return list(rng.permutation(len(model.tons))[:size].tolist())


def two_legs(inbound: Floats, in_km: Floats, outbound: Floats, km: Floats) -> Floats:
    return inbound @ in_km + outbound[:, None] * km


def _legs() -> list[Case]:
    """Cases with l zones, i supply points and j sites."""
    rng = np.random.default_rng(0)
    sizes = [(2, 1, 2), (2, 2, 2), (1, 2, 3), (3, 1, 2), (3, 3, 3), (4, 2, 3), (5, 3, 5), (8, 7, 8)]
    cases = []
    for l, i, j in sizes:
        shapes = {"inbound": (l, i), "in_km": (i, j), "outbound": (l,), "km": (l, j)}
        for unit in (1.0, 1.0, 0.5):
            case = {name: unit * rng.integers(0, 10, shape) for name, shape in shapes.items()}
            cases.append(case)
    return cases


TWO_LEGS_MISTAKES = {
    "outbound * km scales the columns. A zone is a row: use outbound[:, None].":
        lambda inbound, in_km, outbound, km: inbound @ in_km + outbound * km,
    "That is the delivery leg alone. Add the leg from the supply points.":
        lambda inbound, in_km, outbound, km: outbound[:, None] * km,
    "* multiplies entry by entry. To add over the supply points, use the matrix product @.":
        lambda inbound, in_km, outbound, km: inbound * in_km + outbound[:, None] * km,
    "outbound @ km adds over the zones. Each zone keeps its own row: outbound[:, None] * km.":
        lambda inbound, in_km, outbound, km: inbound @ in_km + outbound @ km,
    "That is the transport leg alone. Add the delivery.":
        lambda inbound, in_km, outbound, km: inbound @ in_km,
}  # fmt: skip


def _territories(model: Model, sites: Any) -> dict[int, Any]:
    """Each center's zones. A plan may be a set, as in part one."""
    place = model.km[:, list(sites)].argmin(axis=1)
    return {site: np.flatnonzero(place == n) for n, site in enumerate(sites)}


def _territory_cost(model: Model, zones: Any, site: int) -> float:
    operating = model.operating[site] * model.tons[zones].sum() ** model.exponent
    return float(model.serve[zones, site].sum() + operating)


def plan_cost(model: Model, sites: list[int]) -> float:
    territories = _territories(model, sites).items()
    # Unlike sum, fsum gives the same last digit in whatever order the sites are listed.
    return math.fsum(_territory_cost(model, zones, site) for site, zones in territories)


def _plans() -> list[Case]:
    cases = []
    for model, rng in _models():
        for size in range(1, min(len(model.tons), 10) + 1):
            cases.append({"model": _without_ties(model), "sites": _some(rng, model, size)})
    return cases


def _without_ties(model: Model) -> Model:
    """No zone has two cheapest sites, so to choose by `serve` is one mistake, however it is coded."""
    serve = model.serve.copy()
    for costs in serve:
        for site in range(len(costs)):
            while costs[site] in costs[:site]:
                costs[site] += 1
    return model._replace(serve=serve)


def _least_serving(model: Model, sites: list[int]) -> float:
    """The total of part one, in which each zone pays for its cheapest center."""
    return float(model.serve[:, sites].min(axis=1).sum())


def _operating(model: Model, sites: list[int]) -> float:
    return plan_cost(model._replace(serve=0 * model.serve), sites)


PLAN_COST_MISTAKES = {
    "You send each zone to its cheapest center. The paper sends it to the nearest, by km.":
        lambda m, sites: plan_cost(m._replace(km=m.serve), sites),
    "Each zone pays `serve` at its cheapest center. The paper sends it to the nearest, by km.":
        lambda m, sites: _least_serving(m, sites) + _operating(m, sites),
    "That is part one's total. Send each zone to its nearest center, and add the operating cost.":
        _least_serving,
    "argmin over km[:, sites] gives a place in `sites`, and you take it for a site.":
        lambda m, sites: sum(_territory_cost(m, m.km[:, sites].argmin(1) == j, j) for j in sites),
    "You leave out the operating cost.":
        lambda m, sites: plan_cost(m._replace(operating=0 * m.operating), sites),
    "The exponent is not always 0.75. Use model.exponent.":
        lambda m, sites: plan_cost(m._replace(exponent=0.75), sites),
    "You raise each zone's tons to the power. Add up a center's tons first.":
        lambda m, sites: plan_cost(m._replace(tons=m.tons**m.exponent, exponent=1), sites),
    "The power applies to the tons alone, not to `operating` too.":
        lambda m, sites: plan_cost(m._replace(operating=m.operating**m.exponent), sites),
    "That is the operating cost alone. Add the cost of serving the zones.":
        _operating,
    "You leave out the exponent.":
        lambda m, sites: plan_cost(m._replace(exponent=1), sites),
}  # fmt: skip


def _nearest(model: Model, zones: Any, center: int, reach: int) -> list[int]:
    return sorted(zones, key=lambda j: model.km[j, center])[:reach]


def _cheapest(model: Model, zones: Any, nodes: Any) -> int:
    return int(min(nodes, key=lambda j: _territory_cost(model, zones, j)))


def best_node(model: Model, zones: Any, center: int, reach: int) -> int:
    zones = np.array(list(zones))
    if zones.ndim != 1 or zones.dtype.kind not in "iu":
        raise ValueError("`zones` must list a territory's positions, as np.flatnonzero(mask) does")
    return _cheapest(model, zones, _nearest(model, zones, center, reach))


def _moves() -> list[Case]:
    cases = []
    for model, rng in _models():
        four_largest = range(len(model.tons), 0, -2)[:4]
        for size in reversed(four_largest):
            zones = _some(rng, model, size)
            territory = {"model": model, "zones": np.sort(zones), "center": zones[0]}
            cases += [territory | {"reach": reach} for reach in (1, 2, 3, 10, 30)]
    return cases


BEST_NODE_MISTAKES = {
    "You try every zone of the territory. Try only the `reach` nearest to the center.":
        lambda m, zones, center, reach: _cheapest(m, zones, zones),
    "You try one node too many. The center itself is the first of the `reach`.":
        lambda m, zones, center, reach: best_node(m, zones, center, reach + 1),
    "You leave out the operating cost, which differs from site to site.":
        lambda m, *move: best_node(m._replace(operating=0 * m.operating), *move),
    "That is a place in your list of nodes. Return the node that stands there.":
        lambda m, *move: _nearest(m, *move).index(best_node(m, *move)),
    "You try nodes outside the territory. Choose the nearest from `zones`.":
        lambda m, zones, *near: _cheapest(m, zones, _nearest(m, range(len(m.km)), *near)),
    "You price only the nodes' own freight. The new site must serve the whole territory.":
        lambda m, zones, *near: best_node(m, _nearest(m, zones, *near), *near),
    "argsort over km[zones] gives places in `zones`, and you take them for zones.":
        lambda m, zones, center, reach: _cheapest(m, zones, m.km[zones, center].argsort()[:reach]),
    "You leave out the exponent.":
        lambda m, *move: best_node(m._replace(exponent=1), *move),
    "The exponent is not always 0.75. Use model.exponent.":
        lambda m, *move: best_node(m._replace(exponent=0.75), *move),
    "You take the first zones in the list. Sort them by their km from the center.":
        lambda m, zones, center, reach: _cheapest(m, zones, zones[:reach]),
}  # fmt: skip


def _moved(model: Model, sites: list[int], reach: int) -> list[int]:
    """The plan after one round."""
    territories = _territories(model, sites).items()
    return [best_node(model, zones, center, reach) for center, zones in territories]


def search(model: Model, sites: list[int], reach: int) -> list[list[int]]:
    path = [list(sites)]
    while True:
        moved = _moved(model, path[-1], reach)
        if plan_cost(model, moved) >= plan_cost(model, path[-1]):
            return path
        path.append(moved)


def _against_the_start(model: Model, sites: list[int], reach: int) -> list[list[int]]:
    """The mistake of setting `best` once. It shows only where a later round raises the cost."""
    path = [list(sites)]
    while True:
        moved = _moved(model, path[-1], reach)
        if moved in path or plan_cost(model, moved) >= plan_cost(model, sites):
            return path
        path.append(moved)


def _in_first_territories(model: Model, sites: list[int], reach: int) -> list[list[int]]:
    """The mistake of drawing the territories once, while the centers go on moving."""
    territories = _territories(model, sites).values()
    path = [list(sites)]
    while True:
        pairs = zip(territories, path[-1], strict=True)
        moved = [best_node(model, zones, center, reach) for zones, center in pairs]
        if plan_cost(model, moved) >= plan_cost(model, path[-1]):
            return path
        path.append(moved)


def _with_last_try(model: Model, sites: list[int], reach: int) -> list[list[int]]:
    path = search(model, sites, reach)
    return [*path, _moved(model, path[-1], reach)]


def _starts() -> list[Case]:
    """The last is a long search: one center that walks from the end of a road to its middle."""
    at = np.arange(24) ** 1.01
    km = np.abs(at[:, None] - at)
    walk = {"model": Model(km, km, np.ones(24), at / 100, 0.75), "sites": [0], "reach": 3}
    cases = [
        {"model": model, "sites": sorted(_some(rng, model, size)), "reach": reach}
        for model, rng in _models()
        for size in range(1, min(len(model.tons), 8) + 1)
        for reach in (2, 10)
    ]
    return [*cases, walk]


SEARCH_MISTAKES = {
    "You leave out the start. It is the first plan of the list.":
        lambda m, sites, reach: search(m, sites, reach)[1:],
    "You keep the last try, which did not lower the cost. Leave it out.":
        _with_last_try,
    # A loop that repeats the first round returns the same lists as no loop at all.
    "Only your first round moves the plan. Go on while the cost falls, and in each round draw the "
    "territories afresh, from the latest plan.":
        lambda m, sites, reach: search(m, sites, reach)[:2],
    "You keep the first territories. Draw them afresh in each round, from the latest plan.":
        _in_first_territories,
    "You compare each round with the start. Compare it with the round before: a later one can rise.":
        _against_the_start,
    "That is the last plan alone. Return the list of all the plans on the way.":
        lambda m, sites, reach: search(m, sites, reach)[-1],
    "You do not use `reach`. Pass it on to best_node.":
        lambda m, sites, reach: search(m, sites, 10),
}  # fmt: skip


def _ends(model: Model, starts: list[list[int]], reach: int) -> list[list[int]]:
    return [search(model, sites, reach)[-1] for sites in starts]


def rmln(model: Model, starts: list[list[int]], reach: int) -> list[int]:
    return min(_ends(model, starts, reach), key=lambda sites: plan_cost(model, sites))


def _lists_of_starts() -> list[Case]:
    return [
        {"model": model, "starts": [_some(rng, model, size) for _ in range(count)], "reach": reach}
        for model, rng in _models()
        for size in (1, 2, 3, 8)
        for count, reach in ((1, 10), (3, 2), (12, 2))
        if size < len(model.tons)
    ]


RMLN_MISTAKES = {
    "That is the best of the starts themselves. Search from each, and compare the ends.":
        lambda m, starts, reach: rmln(m, starts, 1),
    "That is the end of the last search. Keep the cheapest.":
        lambda *case: _ends(*case)[-1],
    "That is the least cost. Return the plan that has it.":
        lambda m, starts, reach: plan_cost(m, rmln(m, starts, reach)),
    "You compare the lists of sites, not their costs. Give `min` a key.":
        lambda *case: min(_ends(*case)),
    "You do not use `reach`. Pass it on to search.":
        lambda m, starts, reach: rmln(m, starts, 10),
    "That is the end of the first search. Search from every start.":
        lambda *case: _ends(*case)[0],
    "You search only from the cheapest start. A poor start may end best: search from each.":
        lambda m, starts, reach: rmln(m, [rmln(m, starts, 1)], reach),
}  # fmt: skip

EXERCISES = [
    Exercise(two_legs, _legs, numbers, TWO_LEGS_MISTAKES),
    Exercise(plan_cost, _plans, number, PLAN_COST_MISTAKES),
    Exercise(best_node, _moves, position, BEST_NODE_MISTAKES),
    Exercise(search, _starts, plans, SEARCH_MISTAKES),
    Exercise(rmln, _lists_of_starts, plan, RMLN_MISTAKES),
]
