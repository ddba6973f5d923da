"""Limits on size that no plan can meet, and how to say so."""

import numpy as np

from ...checks import Floats, Ints, counted
from ...problem import ROUNDING, Problem


class NoPlan(ValueError):
    """No plan keeps the limits on size, or none was found."""


def conflict(problem: Problem, fixed: Ints, pool: Ints, low: int, high: int, nearest: bool) -> str:
    """Why `low` to `high` centers cannot keep the limits, where sums alone show it; else ""."""
    volume, least, most, amount = problem.volume, problem.minimum, problem.capacity, problem.amount
    total, sites = volume.sum(), np.concatenate([fixed, pool if high > len(fixed) else pool[:0]])
    if total == 0:
        return ""
    # Under the nearest rule an open center serves its own zone, so it cannot stay out of use.
    own = volume if nearest and problem.sites_are_zones else np.zeros(len(least))
    usable = ~_above(least, np.minimum(most, total)) & ~_above(own, most)

    def unusable(j: int) -> str:
        if _above(own[j], most[j]):
            need = f"must serve its own zone's {amount(own[j])}"
        else:
            need = f"has a minimum of {amount(least[j])}"
        if _above(max(own[j], least[j]), most[j]):
            return f"{problem.name(j)} {need}, but its capacity is {amount(most[j])}"
        return f"{problem.name(j)} {need}, but the total volume is {amount(total)}"

    impossible = fixed[~usable[fixed] & (own[fixed] > 0)]
    if len(impossible):
        return f"{unusable(impossible[0])}, and it is fixed open"
    if _above(volume.max(), most[sites].max()):
        l = int(volume.argmax())
        return (
            f"{problem.name(l) if problem.freight else f'zone {l}'} needs {amount(volume[l])} "
            f"from one center, but the largest capacity is {amount(most[sites].max())}"
        )
    if not usable[sites].any():
        return f"no site can be used; for one, {unusable(sites[0])}"

    room = np.where(usable, most, 0)
    held = room[fixed].sum() + _descending(room[pool])[: high - len(fixed)].sum()
    if _above(total, held):
        return (
            f"the total volume is {amount(total)}, but the capacity of "
            f"{counted(high, 'center')} is at most {amount(held)}"
        )

    # So many centers must be in use, and their minimums may then add up to too much.
    capacities = np.cumsum(_descending(room[sites]))
    to_hold = int(_above(total, capacities).sum()) + 1
    in_use = max(to_hold, low - int((own[sites] == 0).sum()))
    needed = np.sort(least[sites])[:in_use].sum()
    if _above(needed, total):
        why = ""
        if in_use == to_hold > 1:
            why = f", and the capacity of {in_use - 1} is at most {amount(capacities[in_use - 2])}"
        return (
            f"the minimums of {counted(in_use, 'center')} come to at least {amount(needed)}, "
            f"but the total volume is {amount(total)}{why}"
        )
    return ""


def no_plan(problem: Problem, sites: Ints, centers: int | None, rule: str, proven: bool) -> NoPlan:
    """The error for a search among these sites that ended with no plan."""
    terms = [f"a total volume of {problem.amount(problem.volume.sum())}"]
    terms.append(f"zones of up to {problem.amount(problem.volume.max())}")
    for name, limit, none in (
        ("capacity", problem.capacity, np.inf),
        ("minimum", problem.minimum, 0),
    ):
        if len(given := limit[sites][limit[sites] != none]):
            start = f"{given.min():,.7g} to " if given.min() < given.max() else ""
            some = f" at {len(given)} of the {len(sites)} sites" if len(given) < len(sites) else ""
            terms.append(f"a {name} of {start}{problem.amount(given.max())}{some}")
    count = counted(centers, "center") if centers else "any number of centers"
    request = f"{count} under the {rule} rule, with {', '.join(terms[:-1])} and {terms[-1]}"
    other = "; the cheapest rule can also move zones" if rule == "nearest" else ""
    if proven:
        return NoPlan(f"no plan can meet the limits on size: none does for {request}{other}")
    return NoPlan(
        f"no plan within the limits on size was found, but one may exist, for {request}. "
        f"Give `solve` more effort or time{other}"
    )


def _above(amount: Floats | float, limit: Floats | float) -> np.ndarray:
    return np.greater(amount, limit * (1 + 3 * ROUNDING))


def _descending(values: Floats) -> Floats:
    return np.sort(values)[::-1]
