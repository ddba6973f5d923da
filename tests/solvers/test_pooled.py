"""The pooled model, against two solves that share no code with it."""

from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from conftest import random_region, without_routes
from scipy.optimize import LinearConstraint, milp

import locmodel as lm
from locmodel.equations import pooled
from locmodel.freight import NoRoute
from locmodel.solvers.pooled import solver as pooled_solver
from locmodel.solvers.pooled import tree as pooled_tree

PRICE = 3e6  # yen for a tonne of CO2: enough to rival the cost
MODELS = {
    "cost": (lm.cost_problem, 1, 0),
    "co2": (lm.co2_problem, 0, 1),
    "carbon": (lambda *given: lm.carbon_problem(*given, yen_per_t=PRICE), 1, PRICE),
}


def tiny(seed, zones=5):
    """A few whole tonnes, from three supply points to zones that pay different rents."""
    rng = np.random.default_rng(seed)

    def places(letter, count):
        x, y = rng.integers(0, 8, (2, count)) * 10.0
        return pd.DataFrame({"id": [f"{letter}{n}" for n in range(count)], "x_km": x, "y_km": y})

    sources, towns = places("S", 3), places("Z", zones)
    flows = pd.DataFrame(
        {
            "supply": rng.choice(sources["id"], 10),
            "zone": rng.choice(towns["id"], 10),
            "commodity": ["A"] * 6 + ["B"] * 4,
        }
    )
    rates = {"transport_cost": rng.integers(20, 300, 2), "delivery_cost": rng.integers(50, 600, 2)}
    return lm.read_region(
        zones=towns.assign(land_price=rng.integers(0, 60, zones)),
        supplies=sources,
        commodities=pd.DataFrame({"id": ["A", "B"], **rates}),
        flows=flows.value_counts().reset_index(name="tons"),
    )


def printed(problem, cost, co2):
    """d[i, l, k], c[i, j, k] and e[j, l, k], from the region's tables."""
    freight = problem.freight
    region, p = freight.region, freight.parameters
    tables = region.supplies, region.zones, region.commodities
    i, l, k = ({key: n for n, key in enumerate(table["id"])} for table in tables)
    d = np.zeros((len(i), len(l), len(k)))
    for flow in region.flows.itertuples():
        d[i[flow.supply], l[flow.zone], k[flow.commodity]] += flow.tons
    c = cost * region.commodities["transport_cost"].to_numpy() + co2 * p.transport_co2_g_tkm / 1e6
    e = cost * region.commodities["delivery_cost"].to_numpy() + co2 * p.delivery_co2_g_tkm / 1e6
    into, out = (region.km_from(table).T[:, :, None] for table in tables[:2])
    return d, into * c, out * e


def together(first, second):
    """The least cost of each vector of volumes, from those of two parts."""
    both = {}
    for (a, one), (b, other) in product(first.items(), second.items()):
        volumes = tuple(map(sum, zip(a, b, strict=True)))
        both[volumes] = min(both.get(volumes, np.inf), one + other)
    return both


def tonne_by_tonne(problem, cost, co2, centers, fixed=(), forbidden=()):
    """The optimum. A concave cost is least at a vertex, where whole tonnes stay whole."""
    d, c, e = printed(problem, cost, co2)
    sites = [j for j in range(len(e)) if j not in forbidden]
    nothing, one_tonne = (
        {(0,) * len(sites): 0.0},
        list(map(tuple, np.eye(len(sites), dtype=int).tolist())),
    )

    def leg(tons, prices):
        best = nothing
        for row in np.repeat(prices[:, sites], tons.astype(int), axis=0):
            best = together(best, dict(zip(one_tonne, row, strict=True)))
        return best

    carriage = nothing
    for k in range(d.shape[2]):
        into, out = leg(d[:, :, k].sum(1), c[:, :, k]), leg(d[:, :, k].sum(0), e[:, :, k].T)
        carriage = together(carriage, {b: into[b] + out[b] for b in into})
    best = np.inf
    for volumes, value in carriage.items():
        used = {j: b for j, b in zip(sites, volumes, strict=True) if b}
        if len({*used, *fixed}) <= (centers or len(sites)):
            rent = sum(problem.operating[j] * b**problem.exponent for j, b in used.items())
            best = min(best, value + rent)
    return best


def substitute(plan, cost, co2, centers):
    """Put the plan in (1) to (11)."""
    d, c, e = printed(plan.problem, cost, co2)
    v, dust = plan.variables, 1e-9 * d.sum()
    x, z, y, b = v.x, v.z, v.y, v.b
    assert x.sum(1) == pytest.approx(d.sum(1), abs=dust)
    assert z.sum(0) == pytest.approx(d.sum(0), abs=dust)
    assert x.sum(0) == pytest.approx(b, abs=dust) and z.sum(1) == pytest.approx(b, abs=dust)
    assert not x[:, y == 0].any() and not z[y == 0].any()
    assert y.sum() == v.u == (centers or len(plan.sites))
    assert x.min() >= 0 and z.min() >= 0 and set(y) <= {0, 1}
    assert np.flatnonzero(y).tolist() == plan.sites.tolist()
    volume = b.sum(1)
    rent = plan.problem.operating[volume > 0] @ volume[volume > 0] ** plan.problem.exponent
    assert plan.value == pytest.approx(c[x > 0] @ x[x > 0] + e[z > 0] @ z[z > 0] + rent)
    assert plan.value == pytest.approx(cost * plan.score()["total_yen"] + co2 * v.co2_t())
    assert plan.check() == dict.fromkeys(range(2, 12), True)


@pytest.mark.parametrize("seed", range(36))
def test_tiny_cases_match_every_way_to_send_each_tonne(seed):
    rng, (build, *weights) = np.random.default_rng(seed), list(MODELS.values())[seed % 3]
    problem = build(tiny(seed), lm.Parameters(exponent=rng.choice([0, 0.4, 0.75, 0.75, 1])))
    centers, (a, b) = [1, 2, 3, None][seed % 4], rng.permutation(5)[:2].tolist()
    rules = {"fixed": [a] * (seed % 5 == 0), "forbidden": [b] * (seed % 7 < 2)}
    best = tonne_by_tonne(problem, *weights, centers, **rules)
    plan = lm.solve_pooled(problem, centers, **rules)
    substitute(plan, *weights, centers)
    assert plan.proven and plan.gap < 1e-6 and plan.bound <= best
    assert plan.value == pytest.approx(best, rel=1e-7)
    assert plan.value <= lm.solve(problem, centers, "cheapest", **rules).value
    assert set(rules["fixed"]) <= set(plan.sites) and not set(rules["forbidden"]) & set(plan.sites)


@pytest.mark.parametrize("seed", range(12))
def test_the_tree_alone_finds_the_optimum(seed, monkeypatch):
    """With a good plan in hand, a bound that is too high would go unseen."""
    monkeypatch.setattr(pooled_tree.Search, "descend", lambda *_: None)
    problem, centers = lm.cost_problem(tiny(100 + seed)), 2 + seed % 2
    best = tonne_by_tonne(problem, 1, 0, centers)
    assert lm.solve_pooled(problem, centers, effort=0).bound <= best * (1 + 1e-12)
    assert lm.solve_pooled(problem, centers).value == pytest.approx(best, rel=1e-7)


def test_no_freight_takes_an_unreachable_pair():
    seen = set()
    for seed in range(18):
        region, (build, *weights) = tiny(seed), list(MODELS.values())[seed % 3]
        zones, centers = region.zones["id"], 1 + seed % 2
        pairs = pd.DataFrame(
            product([*region.supplies["id"], *zones], zones), columns=["from", "to"]
        )
        barred = pairs.query("`from` < to").sample(7, random_state=seed).assign(km=np.inf)
        try:
            problem = build(without_routes(region, barred))
        except NoRoute:
            continue
        if (best := tonne_by_tonne(problem, *weights, centers)) == np.inf:
            with pytest.raises(NoRoute, match=f"no plan with {centers} centers? can carry"):
                lm.solve_pooled(problem, centers)
            seen.add("no plan")
            continue
        plan = lm.solve_pooled(problem, centers)
        substitute(plan, *weights, centers)
        assert plan.proven and plan.value == pytest.approx(best, rel=1e-7)
        seen.add("a plan")
    assert seen == {"no plan", "a plan"}


def test_split_freight_gets_through_where_whole_zones_cannot():
    """Each supply point reaches one site of its own, and Z0, which is forbidden."""
    pairs = [(f"S{i}", f"Z{j}") for i in range(3) for j in range(1, 5) if j != i + 1]
    barred = pd.DataFrame(pairs, columns=["from", "to"]).assign(km=np.inf)
    problem = lm.cost_problem(without_routes(tiny(0), barred))
    with pytest.raises(NoRoute):
        lm.solve(problem, 3, "cheapest", forbidden=[0])
    plan = lm.solve_pooled(problem, 3, forbidden=[0])
    assert plan.value == pytest.approx(tonne_by_tonne(problem, 1, 0, 3, forbidden=[0]))


def test_a_place_that_no_allowed_site_reaches_is_named():
    barred = pd.DataFrame({"from": ["S1"], "to": "Z0", "km": np.inf})
    problem = lm.co2_problem(without_routes(tiny(0), barred))
    with pytest.raises(NoRoute, match="S1 has freight"):
        lm.solve_pooled(problem, 1, forbidden=["Z1", "Z2", "Z3", "Z4"])


def test_sites_of_their_own_keep_their_ids():
    zones = pd.DataFrame({"id": ["1", "2"], "x_km": [0, 90], "y_km": 0, "demand": [3, 4]})
    sites = pd.DataFrame({"id": ["1", "2", "3"], "x_km": [80, 40, 10], "y_km": 0})
    flows = lm.solve_pooled(lm.co2_problem(lm.read_region(zones, sites=sites)), 2).flows
    assert flows[["from", "to", "tons"]].to_numpy().tolist() == [["1", "2", 4], ["3", "1", 3]]


@pytest.mark.parametrize("seed", range(3))
def test_co2_matches_the_printed_program_in_highs(seed):
    problem = lm.co2_problem(random_region(seed, 12))
    d, c, e = printed(problem, 0, 1e6)
    size = c.size + e.size + len(e)
    x, z, y = np.split(np.eye(size), [c.size, c.size + e.size])
    x, z = x.reshape(*c.shape, size), z.reshape(*e.shape, size)

    def rows(left, low, high):
        return LinearConstraint(left.reshape(-1, size), np.ravel(low), np.ravel(high))

    constraints = [
        rows(x.sum(1), d.sum(1), d.sum(1)),
        rows(z.sum(0), d.sum(0), d.sum(0)),
        rows(x.sum(0) - z.sum(1), 0, 0),
        rows(x - d.sum() * y[None, :, None], -np.inf, 0),
        rows(z - d.sum(0)[:, :, None] * y[:, None, None], -np.inf, 0),
        rows(y.sum(0), 3, 3),
    ]
    prices = np.concatenate([c.ravel(), e.ravel(), np.zeros(len(e))])
    best = milp(prices, constraints=constraints, integrality=y.sum(0), options={"mip_rel_gap": 0})
    plan = lm.solve_pooled(problem, 3)
    assert plan.proven and 1e6 * plan.value == pytest.approx(best.fun)
    assert pooled(lm.evaluate(problem, plan.sites)).co2_t() == pytest.approx(plan.value)


@pytest.mark.parametrize("model", ["cost", "co2"])
def test_tokyo_is_within_one_percent(tokyo, model):
    build, *weights = MODELS[model]
    plan = lm.solve_pooled(problem := build(tokyo), 4, effort=0.2)
    substitute(plan, *weights, 4)
    assert 0 <= plan.gap < 0.01
    assert plan.value < 0.95 * lm.solve(problem, 4, "cheapest").bound


def test_with_no_supply_points_zones_need_not_split():
    zones = tiny(0, 9).zones.assign(demand=np.arange(9.0))
    region = lm.read_region(zones)
    for problem in lm.cost_problem(region), lm.co2_problem(region):
        plan = lm.solve_pooled(problem, 3)
        assert plan.proven and all(plan.check().values())
        assert plan.value == pytest.approx(lm.solve(problem, 3, "cheapest").value)
        assert set(plan.flows["leg"]) == {"delivery"}


def test_the_flows_table_adds_up(toy):
    plan = lm.solve_pooled(lm.co2_problem(toy), 3)
    for leg, end, column in ("transport", "from", "supply"), ("delivery", "to", "zone"):
        moved = plan.flows[plan.flows["leg"] == leg].groupby([end, "commodity"])["tons"].sum()
        ordered = toy.flows.query("tons > 0").groupby([column, "commodity"])["tons"].sum()
        assert moved.to_dict() == pytest.approx(ordered.to_dict())
    assert set(plan.flows.query("leg == 'delivery'")["from"]) == set(toy.zones["id"][plan.sites])


def test_it_prints_and_names_stay_text(toy):
    region = replace(toy, zones=toy.zones.assign(name="<i>" + toy.zones["id"]))
    plan = lm.solve_pooled(lm.cost_problem(region), 2)
    assert repr(plan).startswith(f"2 centers, freight pooled: {plan.value:,.0f} yen/day (proven")
    assert "<i>" in repr(plan) and "<i>" not in plan._repr_html_()


def test_no_time_still_gives_a_plan_and_says_so(tokyo, capsys):
    plan = lm.solve_pooled(lm.cost_problem(tokyo), 4, time_limit=0, progress=True)
    assert plan.timed_out and not plan.proven and all(plan.check().values())
    assert 0 <= plan.bound < plan.value and "time limit" in repr(plan)
    assert "Pooled model" in capsys.readouterr().err


def test_what_it_cannot_solve_is_refused_by_name(toy):
    problem, limit = lm.cost_problem(toy), toy.demand.sum() / 2
    for message, given, options in [
        ("from a Region", lm.Problem(problem.serve), {}),
        ("expected a Problem", toy, {}),
        ("nothing to pool", lm.distance_problem(toy), {}),
        ("capacity", lm.cost_problem(toy, lm.Parameters(center_capacity_t=limit)), {}),
        ("minimum", lm.cost_problem(toy, lm.Parameters(center_minimum_t=limit)), {}),
        ("4 sites are fixed", problem, {"fixed": range(4)}),
        ("effort", problem, {"effort": -1}),
        ("time_limit", problem, {"time_limit": "soon"}),
    ]:
        with pytest.raises(ValueError, match=message):
            lm.solve_pooled(given, 3, **options)


def test_the_bound_holds_wherever_the_tree_is_cut_short(monkeypatch):
    """With no search the plan in hand is poor, so it cannot hide a bound that is too high."""
    expand, nodes = pooled_tree.Tree.expand, []
    monkeypatch.setattr(pooled_solver, "_start", lambda *_: None)
    monkeypatch.setattr(pooled_tree.Search, "descend", lambda *_: None)
    monkeypatch.setattr(pooled_tree.Tree, "expand", lambda *a: nodes.append(a) or expand(*a))
    monkeypatch.setattr(pooled_tree.Tree, "spent", lambda *_: len(nodes) > allowed)
    unfinished = 0
    for seed in range(8):
        problem = lm.cost_problem(tiny(100 + seed))
        best, net = tonne_by_tonne(problem, 1, 0, 2), pooled_solver._network(problem)[1]
        for allowed in 1, 2, 3, 5, 8:
            nodes.clear()
            search = pooled_tree.Search(net, *problem.choices(2, (), ()))
            tree = pooled_tree.Tree(search, 2, 0, np.inf, None)
            bound = tree.run()
            assert bound <= best * (1 + 1e-9), (seed, allowed)
            unfinished += bound < tree.cutoff
    assert unfinished > 10


def test_a_malformed_program_is_not_taken_for_an_infeasible_one(toy, monkeypatch):
    malformed = SimpleNamespace(status=2, success=False, message="(HiGHS Status 2: Model error)")
    monkeypatch.setattr("scipy.optimize.linprog", lambda *_, **__: malformed)
    with pytest.raises(RuntimeError, match="Model error"):
        lm.solve_pooled(lm.co2_problem(toy), 2)
