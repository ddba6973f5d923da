"""Small requests, all their plans, and the solver with some of its parts taken away."""

from itertools import combinations, product

import numpy as np

import locmodel as lm
from locmodel.solvers.exact import branch, swap, tuning

SOLVERS = ["whole", "no search", "as if large"]


def random_request(seed):
    rng = np.random.default_rng(seed)
    zones = int(rng.integers(1, 7))
    sites = zones if seed % 2 else int(rng.integers(1, 7))
    draw = (lambda *s: rng.integers(0, 6, s)) if seed % 3 == 0 else (lambda *s: 10 * rng.random(s))
    distance = rng.integers(0, 5, (zones, sites))
    if seed % 2:
        np.fill_diagonal(distance, 0)
    problem = lm.Problem(
        draw(zones, sites),
        operating=draw(sites) * rng.choice([0, 1, 1, 3]),
        exponent=rng.choice([0, 0, 0.3, 0.75, 1]),
        volume=draw(zones) if seed % 5 else None,
        distance=distance,
    )
    order = rng.permutation(sites).tolist()
    fixed, forbidden = order[: rng.choice([0, 0, 1])], order[2:][: rng.choice([0, 0, 2])]
    centers = int(rng.integers(0, sites - len(forbidden) + 1)) or None
    return problem, centers, {"fixed": fixed, "forbidden": forbidden}


def every_plan(problem, centers, assign, fixed=(), forbidden=()):
    """The value and assignment of each plan within the limits, best first, from the definition."""
    zones, count = problem.serve.shape
    allowed = [j for j in range(count) if j not in forbidden]
    if assign == "cheapest":
        plans = np.array(list(product(allowed, repeat=zones)))
        used = sum((plans == j).any(axis=1) | (j in fixed) for j in allowed)
        plans = plans[used <= (centers or count)]
    else:
        own, km = problem.sites_are_zones, problem.distance.tolist()
        sizes = [centers] if centers else range(1, len(allowed) + 1)
        sets = [s for size in sizes for s in combinations(allowed, size) if set(fixed) <= set(s)]
        plans = np.array(
            [
                [min(s, key=lambda j: (not (own and j == l), km[l][j], j)) for l in range(zones)]
                for s in sets
            ]
        )
    values = problem.serve[np.arange(zones), plans].sum(axis=1)
    for j in allowed:
        tons = (plans == j) @ problem.volume
        values += problem.operating[j] * tons**problem.exponent * (tons > 0)
        values[
            (tons > problem.capacity[j] + 1e-9) | ((tons > 0) & (tons < problem.minimum[j] - 1e-9))
        ] = np.inf
    order = np.argsort(values, kind="stable")[: np.isfinite(values).sum()]
    return values[order], plans[order]


def cripple(monkeypatch, how):
    """The search finds most small optima itself, so it would hide a bound that prunes wrongly."""
    if how == "no search":
        monkeypatch.setattr(swap.Search, "explore", lambda *_: None)
        monkeypatch.setattr(swap.Search, "anneal", lambda *_, **__: None)
        monkeypatch.setattr(swap, "reassign", lambda *_: True)
        monkeypatch.setattr(branch.Tree, "searching", 1e8)
        monkeypatch.setattr(tuning, "LISTING_WORK", 0)
    if how == "as if large":
        monkeypatch.setattr(swap, "MOST_TO_RANK", 0)
        monkeypatch.setattr(swap, "WORK_BETWEEN_CHECKS", 200)
        monkeypatch.setattr(tuning, "MOST_PAIRS", 0)
        monkeypatch.setattr(tuning, "PAIRS_PER_ZONE", 2)
