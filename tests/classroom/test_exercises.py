"""The checks pass right answers, fail wrong ones, and name a mistake only when it is that one."""

import threading
import time
from itertools import count, product
from types import SimpleNamespace

import numpy as np
import pytest
from IPython.core.autocall import ZMQExitAutocall

from locmodel.classroom import marking, time_limit
from locmodel.classroom.exercises import CHECKS, Parts, check


def total(cost, sites):
    return sum(min(row[j] for j in sites) for row in cost.tolist())


def swaps(cost, sites):
    closed = [j for j in range(cost.shape[1]) if j not in sites]
    return [[new if j == out else j for j in sites] for out, new in product(sites, closed)]


def stingy(cost, p, rng, pick=min):
    sites = set(range(cost.shape[1]))
    while len(sites) > p:  # ties go to the last site, unlike the lab's
        sites = pick((sites - {j} for j in sorted(sites)[::-1]), key=lambda s: total(cost, s))
    return sites


def forced_bound(cost, p, price, site):
    profit = [sum(max(0, v - c) for v, c in zip(price, column, strict=True)) for column in cost.T]
    order = sorted(range(len(profit)), key=lambda j: (j != site, -profit[j]))
    return sum(price) - sum(profit[j] for j in order[:p])


def two_legs(inbound, in_km, outbound, km):
    zones, sites = map(range, km.shape)
    return [[sum(inbound[l] * in_km[:, j]) + outbound[l] * km[l, j] for j in sites] for l in zones]


def owners(table, sites):
    return np.array([min(sites, key=row.__getitem__) for row in table])


def plan_cost(model, sites, by="km"):
    owner = owners(getattr(model, by), sites)
    handled = np.bincount(owner, model.tons, len(owner))
    return model.serve[range(len(owner)), owner].sum() + model.operating @ handled**model.exponent


def serving_cheapest(model, sites):
    """Operating costs as they should be, but each zone pays for its cheapest center."""
    return model.serve[:, sites].min(1).sum() + plan_cost(model._replace(serve=0 * model.km), sites)


def best_node(model, zones, center, reach):
    cost = model.serve[zones].sum(0) + model.operating * model.tons[zones].sum() ** model.exponent
    radius = sorted(model.km[center, zones])[:reach][-1]
    return min((cost[j], j) for j in zones if model.km[center, j] <= radius)[1]


def search(model, sites, reach):
    owner = owners(model.km, sites)
    moved = sorted(best_node(model, np.flatnonzero(owner == j), j, reach) for j in sites)
    falls = plan_cost(model, moved) < plan_cost(model, sites)
    return [tuple(sites), *(search(model, moved, reach) if falls else [])]


def search_in_first_territories(model, sites, reach, from_the_start):
    zones = [np.flatnonzero(owners(model.km, sites) == j) for j in sites]
    path = [sites]
    while True:
        pairs = zip(zones, sites if from_the_start else path[-1], strict=True)
        moved = [best_node(model, territory, center, reach) for territory, center in pairs]
        if plan_cost(model, moved) >= plan_cost(model, path[-1]):
            return path
        path.append(moved)


def ends(model, starts, reach):
    return sorted((search(model, s, reach)[-1] for s in starts), key=lambda s: plan_cost(model, s))


# The notebooks' folded solutions are a second set: see test_lessons.py.
RIGHT = {
    1: lambda cost, sites: [sorted(row[j] for j in sites)[1] for row in cost],
    2: stingy,
    3: lambda cost, zones: min(range(cost.shape[1])[::-1], key=lambda j: sum(cost[zones, j])),
    4: lambda hit, sure: next(n for n in count(1) if 1 - (1 - hit) ** n >= sure),
    5: lambda cost, s: not any(total(cost, t) < total(cost, s) for t in swaps(cost, s)),
    6: forced_bound,
    7: two_legs,
    8: plan_cost,
    9: best_node,
    10: search,
    11: lambda *case: np.array(ends(*case)[0]),
}

# Each with words that the verdict must hold. None: the mistake is unknown, and gets no hint.
WRONG = [
    (1, lambda c, s: np.sort(c[:, s])[:, -2], "second dearest"),
    (1, lambda c, s: np.median(c[:, s], axis=1), "median"),
    (1, lambda c, s: np.sort(c[:, s], axis=0)[:, 1], "down the columns"),
    (1, lambda c, s: c[:, s].argsort(axis=1)[:, 1], "argsort"),
    (1, lambda c, s: np.sort(c[:, s])[:, 1:2], "has shape (2, 1)"),
    (1, lambda c, s: [sorted(set(row))[:2][-1] for row in c[:, s]], None),
    (1, lambda c, s: np.array(RIGHT[1](c, s), int), None),
    (2, lambda c, p, r: stingy(c, 3, r), "not right"),
    (2, lambda c, p, r: stingy(c, p, r, max), "not right"),
    (2, lambda c, p, r: [float(j) for j in stingy(c, p, r)], "must be an int, not float"),
    (2, lambda c, p, r: list(stingy(c, p, r)) * 2, None),
    (2, lambda c, p, r: r.choice(c.shape[1], p, replace=False), None),
    (3, lambda c, z: c[z].sum(0).argmax(), "not argmax"),
    (3, lambda c, z: c[z].argmin(0), "best zone for each site"),
    (3, lambda c, z: c[z].sum(1).argmin(), "axis=0"),
    (3, lambda c, z: c[z].sum(0).min(), "argmin, not min"),
    (3, lambda c, z: float(c[z].sum(0).argmin()), "must be an int"),
    (3, lambda c, z: np.median(c[z], axis=0).argmin(), None),
    (3, lambda c, z: c[z].astype(int).sum(0).argmin(), None),
    (4, lambda h, s: int(np.log(1 - s) / np.log(1 - h)) + 1, "You add one more"),
    (4, lambda h, s: int(np.log(1 - s) / np.log(1 - h)), "round down"),
    (4, lambda h, s: np.log(1 - s) / np.log(1 - h), "Round up"),
    (4, lambda h, s: 3, None),
    (5, lambda c, s: not any(total(c, t) <= total(c, s) for t in swaps(c, s)), "ties"),
    (5, lambda c, s: any(total(c, t) < total(c, s) for t in swaps(c, s)), "wrong way round"),
    (5, lambda c, s: min(total(c, t) for t in swaps(c, s)) >= total(c, s), "ValueError"),
    (5, lambda c, s: all(total(c, t) > 0.999 * total(c, s) - 1e-9 for t in swaps(c, s)), None),
    (5, lambda c, s: RIGHT[5](c, s) or None, "returns nothing here"),
    (5, lambda c, s: True, None),
    (5, lambda c, s: total(c, s) < min(total(c, t) for t in [s, *swaps(c, s)]), "never return"),
    (5, lambda c, s: all(total(c, t) > total(c, s) - 1 for t in swaps(c, s)), None),
    (6, lambda *case: int(forced_bound(*case)), None),
    (6, lambda c, p, v, j: forced_bound(c, 3, v, j), None),
    (6, lambda c, p, v, j: forced_bound(c, p, v, None), "plain bound"),
    (6, lambda c, p, v, j: forced_bound(c, p + 1, v, j), "p + 1 sites"),
    (7, lambda a, b, c, d: a.dot(b) + d * c, "scales the columns"),
    (7, lambda a, b, c, d: a @ b.T + c[:, None] * d, None),
    (7, lambda a, b, c, d: a @ b + c[:, None] * d.T, None),
    (7, lambda *case: np.array(two_legs(*case), int), None),
    (8, lambda m, s: plan_cost(m, s, "serve"), "nearest, by km"),
    (8, lambda m, s: plan_cost(m, s[::-1], "serve"), "nearest, by km"),
    (8, serving_cheapest, "nearest, by km"),
    (8, lambda m, s: total(m.serve, s), "nearest center"),
    (8, lambda m, s: plan_cost(m._replace(exponent=0.75), s), "not always 0.75"),
    (8, lambda m, s: round(plan_cost(m, s)), None),
    (9, lambda m, z, c, r: best_node(m, z, c, 99), "every zone of the territory"),
    (9, lambda m, z, c, r: best_node(m, z, c, r + 1), "one node too many"),
    (9, lambda m, z, c, r: c, None),
    (10, lambda m, s, r: search(m, s, r)[-1], "must be a list of plans"),
    (10, lambda m, s, r: search(m, s, r)[1:], "leave out the start"),
    (10, lambda *case: search_in_first_territories(*case, True), "territories afresh"),
    (10, lambda *case: search_in_first_territories(*case, False), "keep the first territories"),
    (10, lambda m, s, r: search(m, s, r)[::-1], None),
    (11, lambda m, s, r: search(m, s[0], r)[-1], "first search"),
    (11, lambda m, s, r: min(s, key=lambda t: plan_cost(m, t)), "starts themselves"),
    (11, lambda m, s, r: ends(m, s, r)[-1], None),
]


@pytest.mark.parametrize("number", CHECKS)
def test_a_right_answer_passes_and_none_is_not_solved(number):
    assert check(number, RIGHT[number]) == f"Exercise {number}: correct!"
    assert "not solved yet" in check(number, lambda *_: None)


def test_every_exercise_keeps_the_name_and_number_that_was_handed_out():
    names = ["second_nearest", "stingy", "one_median", "starts_needed", "is_swap_optimal"]
    names += ["forced_bound", "two_legs", "plan_cost", "best_node", "search", "rmln"]
    assert {number: each.name for number, each in CHECKS.items()} == dict(enumerate(names, 1))


@pytest.fixture
def unguarded(monkeypatch):
    """A thread for each case is most of a check's time."""
    monkeypatch.setattr(marking, "within", lambda _, job: job())


@pytest.mark.parametrize("number, answer, words", WRONG)
def test_a_wrong_answer_fails(unguarded, number, answer, words):
    verdict = check(number, answer)
    assert "not right yet" in verdict and "expected = " in verdict
    assert words in verdict if words else "Hint" not in verdict


@pytest.mark.parametrize("number", CHECKS)
def test_each_known_mistake_gets_its_own_hint(unguarded, number):
    for hint, mistake in CHECKS[number].mistakes.items():
        assert check(number, mistake).endswith(f"Hint: {hint}")


@pytest.mark.parametrize("name", ["second_nearest", "two_legs"])
def test_an_answer_that_is_or_calls_our_solution_does_not_pass(name):
    ours = getattr(Parts(), name)
    for answer in ours, lambda *case: ours(*case):
        verdict = check(name, answer)
        assert "not your own yet" in verdict and f"`{name}`" in verdict


def test_an_answer_may_build_on_our_other_parts():
    parts = Parts()

    def rmln(model, starts, reach):
        last_plans = [parts.search(model, sites, reach)[-1] for sites in starts]
        return min(last_plans, key=lambda sites: parts.plan_cost(model, sites))

    assert check("rmln", rmln) == "rmln: correct!"


def test_exit_fails_the_answer_and_spares_the_kernel(monkeypatch):
    asked = []
    shell = SimpleNamespace(ask_exit=lambda: asked.append("exit"))
    monkeypatch.setattr(time_limit, "get_ipython", lambda: shell)
    notebooks_exit = ZMQExitAutocall(shell)
    assert "It calls exit()" in check("stingy", lambda *_: notebooks_exit())
    assert not asked
    notebooks_exit()
    assert asked


def test_the_smallest_failing_case_is_shown():
    verdict = check(4, lambda hit, sure: min(RIGHT[4](hit, sure), 3))
    assert verdict.endswith("hit = 0.5\n  sure = 0.9\n  expected = 4\n  yours    = 3")


def test_a_function_that_changes_its_arguments():
    def zeros(cost, sites):
        cost[:] = 0
        return cost[:, 0]

    assert "changes its argument `cost`" in check(1, zeros)
    assert "changes its argument `zones`" in check(3, lambda c, z: RIGHT[3](c, [z.pop()]))


@pytest.mark.parametrize("odd", ["text", {1: 2}, [[1], [1, 2]], np.nan, [10**400], len, np.eye(2)])
def test_no_answer_breaks_the_checker(unguarded, odd):
    for number in (2, 4, 7):
        assert "not right yet" in check(number, lambda *_: odd)


def test_an_error_shows_the_students_line():
    def careless(hit, sure):
        return np.ones(2).reshape(7)

    assert "at: return np.ones(2).reshape(7)" in check(4, careless)


def test_only_the_failing_case_shows_what_it_printed(capsys):
    def chatty(hit, sure):
        print(*[f"sure is {sure}"] * 100, sep="\n")
        return min(RIGHT[4](hit, sure), 3)

    assert check(4, chatty).endswith("it printed:" + "\n  sure is 0.9" * 20 + "\n  ...")
    assert "It prints, but" in check(4, lambda *case: print(RIGHT[4](*case)))
    assert "prints" not in check(4, lambda *_: None)
    assert not capsys.readouterr().out


def test_the_lent_parts_take_sets_and_explain_a_mask():
    parts, model = Parts(), CHECKS[8].cases()[-1]["model"]
    assert parts.plan_cost(model, {1, 4}) == pytest.approx(plan_cost(model, [1, 4]))
    assert parts.best_node(model, {1, 2, 4}, 1, 2) == best_node(model, [1, 2, 4], 1, 2)
    for zones in (model.tons > 0, np.where(model.tons > 0)):
        with pytest.raises(ValueError, match="flatnonzero"):
            parts.best_node(model, zones, 1, 2)


def spin(*_):
    while True:
        pass


def stubborn(*_):
    while True:
        try:  # noqa: SIM105
            time.sleep(0.001)  # all of its time is spent inside the `try`
        except:  # noqa: E722
            pass


def doubly_stubborn(*_):
    while True:
        try:
            stubborn()
        except BaseException as error:
            last = error  # noqa: F841


@pytest.mark.parametrize(
    "answer", [spin, stubborn, doubly_stubborn, lambda *_: (0 for _ in count() if not count)]
)
def test_an_endless_loop_is_stopped(monkeypatch, answer):
    monkeypatch.setattr(marking, "SECONDS", 0.05)
    before = set(threading.enumerate())
    verdict = check(2, answer)
    assert "endless loop" in verdict and "and was stopped" in verdict
    assert set(threading.enumerate()) <= before


def test_a_part_is_the_students_only_while_it_is_right():
    parts = Parts()
    parts.check(7, two_legs)
    assert parts.two_legs is two_legs
    assert "the lab's own" in parts.check(7, lambda *_: 0)
    assert parts.two_legs is CHECKS[7].answer and not parts.own
