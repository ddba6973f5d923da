"""The limited neighbourhood search of the paper's Figure 1, in plain NumPy, for reading."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...checks import Ints, as_positions, one_of, warn, whole
from ...problem import Problem, Sites, require_problem
from ..jit import IMPROVED, power
from .kernel import NEIGHBOURS
from .starts import draw

MOST_STARTS, MOST_SEED = 2**62, 2**63 - 1  # the kernel counts in 64 bits


class Step(NamedTuple):
    """One round: a plan, and the moves that its territories propose."""

    sites: Ints
    assignment: Ints
    value: float
    candidates: list[Ints]  # for each site
    moves: Ints  # for each site, the best of its candidates


def limited_search(
    problem: Problem,
    sites: Ints,
    neighbours: int = NEIGHBOURS,
    fixed: Sites = (),
    forbidden: Sites = (),
    neighbourhood: str = "nearest",
) -> Iterator[Step]:
    """Yield each round from these sites. The last is the result: its moves gain nothing."""
    stay, pool = problem.choices(len(sites), fixed, forbidden)
    choose = READINGS[one_of("neighbourhood", neighbourhood, READINGS)]
    free = np.isin(np.arange(len(problem.volume)), pool)
    last = np.inf
    while True:
        sites = as_positions(np.sort(sites))
        assignment = problem.nearest(sites)
        value = problem.value(assignment)
        if not value < last * IMPROVED:
            return
        candidates, moves = [], []
        for center in sites:
            territory = np.flatnonzero(assignment == center)
            nodes = np.array([center]) if center in stay else territory[free[territory]]
            near = np.sort(choose(problem, territory, nodes, center)[:neighbours])
            candidates.append(near)
            moves.append(one_median(problem, territory, near))
        yield Step(sites, assignment, value, candidates, np.array(moves))
        sites, last = np.array(moves), value


# Section 3.2 tries only the nodes "with lower delivery costs". Each reading ranks a territory's nodes.


def nearest(problem: Problem, territory: Ints, nodes: Ints, center: int) -> Ints:
    """By the cost of delivery to the node from the present center, which comes first."""
    assert problem.distance is not None
    km = np.where(nodes == center, -1, problem.distance[nodes, center])
    return nodes[np.argsort(km, kind="stable")]


def medians(problem: Problem, territory: Ints, nodes: Ints, center: int) -> Ints:
    """By the tonne-km of delivery from the node to the whole territory."""
    assert problem.distance is not None
    tonne_km = problem.volume[territory, None] * problem.distance[np.ix_(territory, nodes)]
    return nodes[np.argsort(tonne_km.cumsum(axis=0)[-1], kind="stable")]


def none(problem: Problem, territory: Ints, nodes: Ints, center: int) -> Ints:
    """No search: the center stays where the start put it."""
    return np.array([center])


READINGS = {"nearest": nearest, "medians": medians, "none": none}


def one_median(problem: Problem, territory: Ints, candidates: Ints) -> int:
    """The candidate that serves the whole territory for least, operating cost included."""
    # cumsum adds in order, as the kernel does; sum may not, and would break ties differently.
    serve = problem.serve[np.ix_(territory, candidates)].cumsum(axis=0)[-1]
    volume = problem.volume[territory].cumsum()[-1]
    cost = serve + problem.operating[candidates] * power(volume, problem.exponent)
    return int(candidates[cost.argmin()])


def require_zones(problem: Problem) -> None:
    require_problem(problem)
    if problem.distance is None:
        raise ValueError("RMLN needs distances, and this problem has none: use solve")
    if problem.limited:
        raise ValueError("RMLN cannot keep a center's capacity or minimum: use solve")
    if not problem.sites_are_zones:
        raise ValueError(
            "RMLN needs sites that are zones: a square distance matrix in which each zone is "
            f"nearest to itself. This one, of shape {problem.distance.shape}, is not: use solve"
        )


def checked_neighbours(neighbourhood: str, neighbours: int) -> int:
    one_of("neighbourhood", neighbourhood, READINGS)
    neighbours = whole("neighbours", neighbours)
    if neighbourhood == "none" and neighbours != NEIGHBOURS:
        warn("neighbours has no effect with neighbourhood='none', as no center moves")
    return neighbours


def replay(
    problem: Problem,
    centers: int,
    start: int,
    *,
    seed: int = 1,
    fixed: Sites = (),
    forbidden: Sites = (),
    neighbourhood: str = "nearest",
    neighbours: int = NEIGHBOURS,
) -> list[Step]:
    """Every round of one RMLN start, to follow or to draw.

    Parameters
    ----------
    problem, centers, seed, fixed, forbidden, neighbourhood, neighbours
        As for `rmln`. Give the same, and this is the very start that it ran.
    start : int
        The start's number, counted from 1, as in a plan's `history`.

    Returns
    -------
    list of Step
        A round has its `sites`, `assignment` and `value` (in the problem's unit), and for each
        site its `candidates` and the best of them, in `moves`. The last round is the result.

    Examples
    --------
    >>> import locmodel as lm
    >>> cmp = lm.cost_problem(lm.load_tokyo("all"))
    >>> plan = lm.rmln(cmp, centers=4, starts=100)
    >>> rounds = lm.replay(cmp, centers=4, start=plan.history[-1].start)
    >>> rounds[-1].sites.tolist() == plan.sites.tolist()
    True
    """
    require_zones(problem)
    neighbours = checked_neighbours(neighbourhood, neighbours)
    seed = whole("seed", seed, 0, MOST_SEED)
    start = whole("start", start, 1, MOST_STARTS)
    fixed, forbidden = problem.positions(fixed, "fixed"), problem.positions(forbidden, "forbidden")
    must, pool = problem.choices(whole("centers", centers), fixed, forbidden)

    sites = np.empty(centers, np.int64)
    with np.errstate(over="ignore"):  # the generator's arithmetic wraps around on purpose
        draw(sites, must, pool, seed, start)
    return list(limited_search(problem, sites, neighbours, fixed, forbidden, neighbourhood))
