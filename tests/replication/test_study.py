"""Saved results, and whether the committed ones still match the data and the code."""

import json
import re
import shutil
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, TOY

import locmodel as lm
from locmodel.cli import recompute
from locmodel.replication import convergence, plausible
from locmodel.replication.calibrate import best_run
from locmodel.replication.claims import CLAIMS, measure, smallest_share
from locmodel.replication.fit_all import REQUIRED
from locmodel.replication.near_ties import TIE, near_optimal, saved_ties
from locmodel.replication.study import Study
from locmodel.solvers.rmln import kernel as rmln_kernel
from locmodel.tokyo.build import fitted_demand


@pytest.fixture(scope="module")
def committed():
    study = Study(root=ROOT)
    study.store.strict = True
    return study


@pytest.mark.parametrize("fitted", [True, "all"])
def test_each_fit_is_plausible(fitted):
    demand, tokyo = fitted_demand(fitted=fitted), lm.load_tokyo(fitted)
    bounds = plausible.BOUNDS | (plausible.FREEDOMS if fitted == "all" else {})
    assert all(b.low <= getattr(demand, name) <= b.high for name, b in bounds.items())
    assert (tokyo.commodities["delivery_cost"] > tokyo.commodities["transport_cost"]).all()
    assert (tokyo.flows.groupby("supply")["tons"].sum() / 49_867).between(0.0299, 0.3001).all()


def test_the_required_claims_hold_for_every_seed_and_at_the_best_plans(committed):
    for plans in *committed.five_seeds(), committed.optima():
        values = measure(plans)
        assert [key for key in REQUIRED if not CLAIMS[key].agrees(values[key])] == []
        assert smallest_share(plans) >= 0.05


def test_every_saved_result_matches_the_data_and_code(committed, monkeypatch):
    rebuilt = []
    monkeypatch.setattr(recompute, "rebuild_tokyo", lambda *_: rebuilt.append(job))
    for job in recompute.JOBS:
        recompute.JOBS[job][1](committed)
    assert rebuilt == ["fit", "fit-all"]  # so that data/tokyo and data/tokyo_all follow their fits
    folder = ROOT / "data" / "results"
    saved = {p.relative_to(folder).with_suffix("").as_posix() for p in folder.rglob("*.json")}
    assert saved == committed.store.reused
    for name in saved:  # one target redoes each
        assert sum(bool(re.fullmatch(pattern, name)) for pattern, _ in recompute.JOBS.values()) == 1


def test_the_table_of_claims_is_that_of_the_saved_plans(committed):
    path = ROOT / "figures" / "claims.csv"
    for name, fitted in {"all": "all", "blind": True}.items():
        saved = pd.read_csv(path).set_index("tokyo").loc[name, "ours"][: len(CLAIMS)]
        values = measure(committed.protocol(fitted=fitted))
        assert saved.tolist() == [CLAIMS[key].show(value) for key, value in values.items()]


@pytest.mark.parametrize("fitted", [True, "all"])
def test_solve_is_proven_to_four_and_never_loses_to_the_protocol(committed, fitted):
    seeds = committed.five_seeds(fitted)
    for key, best in committed.optima(fitted).items():
        assert best.bound <= best.value <= min(plans[key].value for plans in seeds) * (1 + 1e-12)
        assert best.proven or key[1] > 4


def test_convergence_counts_every_start(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    study = Study(60, 1, tmp_path)
    found, shares = convergence.run(study, "medians", 3)
    problem, optimum = study.problem("cost"), study.optimum("cost", 4).value
    ends = [
        lm.replay(problem, 4, k, seed=3, neighbourhood="medians")[-1].value for k in range(1, 61)
    ]
    above = 100 * (np.array(ends) / optimum - 1)
    assert shares.tolist() == [(above <= x).mean() for x in convergence.WITHIN]
    assert found.history[-1].start == np.argmin(ends) + 1


def test_near_ties_hold_every_close_plan_one_swap_away_and_no_far_one(toy):
    problem = lm.cost_problem(toy)
    best = lm.solve(problem, 2)
    close = {
        s for s in combinations(range(8), 2) if lm.evaluate(problem, s).value <= 1.05 * best.value
    }
    neighbours = {sites for sites in close if set(sites) & set(best.sites)}
    assert len(neighbours) > 1
    assert neighbours <= {tuple(p.sites) for p in near_optimal(best, 0.05)} <= close


def test_the_ties_that_are_kept_span_the_ignored_measure(tmp_path, committed, monkeypatch):
    best = committed.optimum("cost", 4)
    study = Study(root=tmp_path)
    monkeypatch.setattr(study, "problem", committed.problem)
    monkeypatch.setattr(study, "optima", lambda fitted: {("cost", 4): best})
    kept = [plan.score()["co2_t"] for plan in saved_ties(study)["cost", 4]]
    every = [plan.score()["co2_t"] for plan in near_optimal(best, TIE)]
    assert min(kept) == min(every) < best.score()["co2_t"] < max(every) == max(kept)


@pytest.mark.parametrize(("printed_loss", "chosen"), [(1.9, "log10_km"), (2.1, "ln_km")])
def test_the_printed_reading_wins_where_it_fits_alike(printed_loss, chosen):
    losses = {"log10_km": printed_loss, "log10_m": 5, "ln_km": 1}
    runs = [
        {"demand": {"land_curve": c}, "loss": loss, "agreeing": 7} for c, loss in losses.items()
    ]
    assert runs[best_run(runs)]["demand"]["land_curve"] == chosen


@pytest.fixture
def small(tmp_path, monkeypatch):
    """Makes a study with the toy region in Tokyo's place."""
    folder = shutil.copytree(TOY / "region", tmp_path / "data" / "tokyo")
    monkeypatch.setattr("locmodel.replication.study.read_tokyo", lambda *_: lm.read_region(folder))
    return lambda: Study(200, 1, tmp_path)


@pytest.mark.parametrize("fault", ["data", "algorithm", "plan", "damage", "format", "budget"])
def test_a_part_that_no_longer_holds_is_searched_again(small, fault, monkeypatch, capsys):
    study = small()
    study.plan("cost", 3, True)
    (again := small()).plan("cost", 3, True)
    assert again.store.reused and not again.store.computed
    (path,) = study.store.folder.rglob("*.json")
    if fault == "data":
        zones = study.root / "data" / "tokyo" / "zones.csv"
        zones.write_text(zones.read_text().replace("58.1", "58.2"))
    elif fault == "algorithm":
        monkeypatch.setattr(rmln_kernel, "VERSION", -1)
    elif fault in ("format", "budget"):
        old, new = ('_version": 1', '_version": 2') if fault == "format" else ('s": 200', 's": 100')
        path.write_text(path.read_text().replace(old, new))
    else:
        saved = json.loads(path.read_text())
        saved["result"][-1][-1] = 7
        path.write_text(json.dumps(saved)[: None if fault == "plan" else 40])
    (last := small()).plan("cost", 3, True)
    assert last.store.computed and "Not reusing" in capsys.readouterr().out
    assert not (study.root / "data" / "results").exists()


def test_make_paper_starts_from_nothing_and_resumes(small, monkeypatch):
    def interrupted(study):
        study.protocol(fitted=True, sizes=[1, 2])
        raise KeyboardInterrupt

    small().protocol(fitted=True, sizes=[1, 2, 3])
    monkeypatch.setitem(recompute.JOBS, "paper", ("paper/.*", interrupted))
    with pytest.raises(KeyboardInterrupt):
        recompute.recompute(first := small(), "paper")
    monkeypatch.setitem(
        recompute.JOBS,
        "paper",
        ("paper/.*", lambda study: study.protocol(fitted=True, sizes=[1, 2, 3])),
    )
    recompute.recompute(second := small(), "paper")
    recompute.recompute(third := small(), "paper")
    assert [len(run.store.computed) for run in (first, second, third)] == [4, 2, 6]
