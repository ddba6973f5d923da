"""Checks for the lab's exercises. Each tries the student's function on small random problems."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from ..checks import Floats, frozen

Ask = Callable[..., Any]
SITES, CENTERS = 9, 3


def _total(cost: Floats, sites: Any) -> float:
    return float(cost[:, list(sites)].min(axis=1).sum())


def _some_sites(rng: np.random.Generator) -> list[int]:
    return rng.choice(SITES, CENTERS, replace=False).tolist()


def second_nearest(ask: Ask, cost: Floats, rng: np.random.Generator) -> str:
    sites = _some_sites(rng)
    got, ordered = np.asarray(ask(cost, sites)), np.sort(cost[:, sites])
    if got.shape != (len(cost),):
        return f"Return one number for each of the {len(cost)} zones, not shape {got.shape}. Zones are rows."
    if np.allclose(got, ordered[:, 0]):
        return (
            "That is the nearest open site. Sort each row of the open columns, and take the next."
        )
    return (
        "" if np.allclose(got, ordered[:, 1]) else "Look only at the open columns: cost[:, sites]."
    )


def stingy(ask: Ask, cost: Floats, rng: np.random.Generator) -> str:
    got, sites = list(ask(cost, CENTERS, rng)), set(range(SITES))
    while len(sites) > CENTERS:
        sites = min((sites - {j} for j in sites), key=lambda rest: _total(cost, rest))
    if len(got) != CENTERS:
        return f"Return the {CENTERS} sites that stay open; yours has {len(got)}."
    return (
        "" if set(got) == sites else "Each time, close the site that leaves the least total behind."
    )


def one_median(ask: Ask, cost: Floats, rng: np.random.Generator) -> str:
    zones = sorted(rng.choice(len(cost), 5, replace=False).tolist())
    got = ask(cost, zones)
    if got == min(range(SITES), key=lambda j: sum(cost[l, j] for l in zones)):
        return ""
    if not isinstance(got, int | np.integer):
        return "Return the site's position, not its cost: argmin, not min."
    return "Add up the rows of these zones only, and consider every column."


def starts_needed(ask: Ask, _: Floats, rng: np.random.Generator) -> str:
    hit, sure = rng.uniform(0.01, 0.3), rng.uniform(0.8, 0.99)
    got = ask(hit, sure)
    if got != int(got):
        return "Starts are whole: round up."
    if 1 - (1 - hit) ** got < sure:
        return f"Too few. All {got} starts miss with chance (1 − hit) ** {got}, which must be at most 1 − sure."
    return (
        "Too many: find the smallest number that is enough."
        if 1 - (1 - hit) ** (got - 1) >= sure
        else ""
    )


def is_swap_optimal(ask: Ask, cost: Floats, rng: np.random.Generator) -> str:
    plans = {frozenset(s): _total(cost, s) for s in combinations(range(SITES), CENTERS)}
    for plan in sorted(plans, key=plans.__getitem__)[:12]:
        better = [p for p in plans if len(p - plan) == 1 and plans[p] < plans[plan]]
        got = bool(ask(cost, sorted(plan)))
        if got and better:
            return f"You accept {sorted(plan)}, but {sorted(better[0])} is better. Try every pair of out and in."
        if not got and not better:
            return f"You reject {sorted(plan)}, which no swap improves. Only a strictly lower total counts."
    return ""


def forced_bound(ask: Ask, cost: Floats, rng: np.random.Generator) -> str:
    price, site = np.sort(cost)[:, 3], int(rng.integers(SITES))
    worth = np.minimum(cost - price[:, None], 0).sum(axis=0)
    sets = [s for s in combinations(range(SITES), CENTERS) if site in s]
    got, wanted = (
        ask(cost, CENTERS, price, site),
        price.sum() + min(worth[list(s)].sum() for s in sets),
    )
    if np.isclose(got, wanted):
        return ""
    if got > wanted:
        return "Too high. Beside this site, open the p − 1 others with the lowest worth."
    return "Too low. The site must be among the p, and must not count twice; and add the prices."


CHECKS = dict(
    enumerate([second_nearest, stingy, one_median, starts_needed, is_swap_optimal, forced_bound], 1)
)


class _UnsolvedError(Exception):
    pass


def check(number: int, answer: Callable[..., Any]) -> str:
    """What to tell the student. A wrong or missing answer never stops the notebook."""
    if number not in CHECKS:
        raise ValueError(f"there is no exercise {number!r}: they run from 1 to {len(CHECKS)}")

    def ask(*arguments: Any) -> Any:
        result = answer(*arguments)
        if result is None or result is Ellipsis:
            raise _UnsolvedError
        return result

    for seed in range(12):
        rng = np.random.default_rng(seed)
        try:
            hint = CHECKS[number](ask, frozen(rng.uniform(1, 100, (12, SITES))), rng)
        except _UnsolvedError:
            return f"Exercise {number}: not solved yet. Make the function return its answer."
        except Exception as error:
            hint = f"It fails with {type(error).__name__}: {error}. The test's cost matrix is 12 zones by {SITES} sites."
        if hint:
            return f"Exercise {number}: not right yet. {hint}"
    return f"Exercise {number}: correct!"
