"""Saved results, and whether the committed ones still match the data and the code."""

import json
import shutil

import pytest
from conftest import ROOT, TOY

from locmodel.cli import redo
from locmodel.files.export import to_csv
from locmodel.replication import plausible
from locmodel.replication.ambiguities import saved_effects
from locmodel.replication.calibrate import best_reading, saved_fit
from locmodel.replication.claims import CLAIMS, Curves
from locmodel.replication.robustness import saved_draws
from locmodel.replication.study import Study
from locmodel.replication.verdict import claims_table, readme_block
from locmodel.solvers import rmln_kernel
from locmodel.tokyo.build import fitted_demand


@pytest.fixture(scope="module")
def committed():
    study = Study(root=ROOT)
    study.store.strict = True
    return study


def test_the_fit_is_plausible(committed, tokyo):
    demand = fitted_demand()
    assert all(b.low <= getattr(demand, name) <= b.high for name, b in plausible.BOUNDS.items())
    assert (tokyo.commodities["delivery_cost"] > tokyo.commodities["transport_cost"]).all()
    assert (tokyo.flows.groupby("supply")["tons"].sum() / 49_867).between(0.0299, 0.3001).all()
    for objective in "cost", "co2":
        assert committed.plan(objective, 4).centers()["share"].min() >= 0.05


def test_saved_results_and_the_readme_match_the_data_and_code(committed, tokyo):
    saved_fit(committed.store, tokyo.zones)
    saved_effects(committed.store, tokyo)
    committed.frontier()
    assert len(saved_draws(committed.store, tokyo.zones)) >= 200
    claims = claims_table(committed)
    assert to_csv(claims) == (ROOT / "figures" / "claims.csv").read_text("utf-8")
    assert redo.README_BLOCK.search((ROOT / "README.md").read_text("utf-8"))[0] == readme_block(
        claims
    )
    folder = ROOT / "data" / "results"
    assert {
        p.relative_to(folder).with_suffix("").as_posix() for p in folder.rglob("*.json")
    } == committed.store.reused


def test_solve_is_proven_to_four_and_never_loses_to_the_protocol(committed):
    protocol = committed.protocol()
    for key, best in committed.optima().items():
        assert best.bound <= best.value <= protocol[key].value * (1 + 1e-12)
        assert best.proven or key[1] > 4


def test_claims_are_measured_from_the_stated_base():
    curves = Curves({3: 100, 4: 101}, {3: 50, 4: 40}, {3: 120, 4: 111.1}, {3: 45, 4: 30})
    values = [CLAIMS[key].measure(curves) for key in list(CLAIMS)[:7]]
    assert values == pytest.approx([3, 1, 20, 20, 10, 10, 25])


@pytest.mark.parametrize(("printed_loss", "chosen"), [(1.9, "log10_km"), (2.1, "ln_km")])
def test_the_printed_reading_wins_where_it_fits_alike(printed_loss, chosen):
    losses = {"log10_km": printed_loss, "log10_m": 5, "ln_km": 1}
    runs = [
        {"demand": {"land_curve": c}, "loss": loss, "agreeing": 7} for c, loss in losses.items()
    ]
    assert best_reading(runs) == chosen


@pytest.fixture
def small(tmp_path):
    shutil.copytree(TOY / "region", tmp_path / "data" / "tokyo")
    return lambda: Study(200, 1, tmp_path)


@pytest.mark.parametrize("fault", ["data", "algorithm", "plan", "damage"])
def test_a_part_that_no_longer_holds_is_searched_again(small, fault, monkeypatch, capsys):
    study = small()
    study.plan("cost", 3)
    (again := small()).plan("cost", 3)
    assert again.store.reused and not again.store.computed
    (path,) = study.store.folder.rglob("*.json")
    if fault == "data":
        zones = study.root / "data" / "tokyo" / "zones.csv"
        zones.write_text(zones.read_text().replace("58.1", "58.2"))
    elif fault == "algorithm":
        monkeypatch.setattr(rmln_kernel, "VERSION", -1)
    else:
        saved = json.loads(path.read_text())
        saved["result"][-1][-1] = 7
        path.write_text(json.dumps(saved)[: None if fault == "plan" else 40])
    (last := small()).plan("cost", 3)
    assert last.store.computed and "Not reusing" in capsys.readouterr().out
    assert not (study.root / "data" / "results").exists()


def test_make_paper_starts_from_nothing_and_resumes(small, monkeypatch):
    def interrupted(study):
        study.protocol(sizes=[1, 2])
        raise KeyboardInterrupt

    small().protocol(sizes=[1, 2, 3])
    monkeypatch.setitem(redo.JOBS, "paper", interrupted)
    with pytest.raises(KeyboardInterrupt):
        redo.redo(first := small(), "paper")
    monkeypatch.setitem(redo.JOBS, "paper", lambda study: study.protocol(sizes=[1, 2, 3]))
    redo.redo(second := small(), "paper")
    redo.redo(third := small(), "paper")
    assert [len(run.store.computed) for run in (first, second, third)] == [4, 2, 6]
