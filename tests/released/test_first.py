"""Every name, argument, flag and stored file of the first release, 64226fa, still gives its answer.

answers.json holds what that release returned for each call below. Never regenerate it.
"""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest
from conftest import ROOT, TOY
from matplotlib.figure import Figure
from released.comparing import RELEASED, assert_kept, kansai, plain, plan, proof

import locmodel as lm
from locmodel.cli import main

PARAMETERS = {
    "land_area_m2": 120, "floor_area_m2": 90, "floor_price": 30, "land_a": 4, "land_b": 140,
    "land_c": 35, "land_curve": "log10_m", "exponent": 0.8, "transport_loading": 0.7,
    "delivery_loading": 0.6, "transport_capacity_t": 8, "delivery_capacity_t": 3,
    "transport_co2_g_km": 400, "delivery_co2_g_km": 250, "transport_rate_factor": 1.5,
    "delivery_rate_factor": 2, "land_price_factor": 0.5,
}  # fmt: skip


def cmp():
    return lm.cost_problem(kansai())


def tokyo(**options):
    region = lm.load_tokyo(**options)
    found = lm.rmln(lm.cost_problem(region), centers=6, starts=2000)
    return [region.names[:3], region.demand[:3], found.history, found.score(), found.bound]


def tables():
    region = kansai()
    frames = region.zones, region.supplies, region.commodities, region.flows
    return [*frames, region.names, region.demand, region.notes]


def frames():
    zones = {"id": ["007", "NA", "c"], "x_km": [0, 3, 9], "y_km": [0, 4, 1], "demand": [1, 10, 5]}
    legs = [("007", "NA", 7), ("NA", "007", 9), ("007", "c", 12), ("NA", "c", 8), ("c", "c", 1)]
    settings = {"format_version": 1, "center_x_km": 1, "center_y_km": 2, "caveat": "Made up"}
    region = lm.read_region(
        source=pd.DataFrame(zones).assign(land_price=[5, None, 9], candidate=["yes", "yes", "no"]),
        supplies=pd.DataFrame({"name": ["S"], "x_km": 0, "y_km": 20}),
        commodities=pd.DataFrame({"id": ["k"], "transport_cost": 50, "delivery_cost": 200}),
        flows=pd.DataFrame({"zone": zones["id"], "tons": [4, 5, 6]}),
        distances=pd.DataFrame(legs, columns=["from", "to", "km"]),
        settings=pd.DataFrame(settings.items(), columns=["key", "value"]),
    )
    return [plan(lm.evaluate(lm.cost_problem(region), [site])) for site in ("007", "NA")]


def legacy_text():
    Path("z.csv").write_bytes("名前;緯度;経度;需要\n東京都;35;139;1.234\n".encode("gbk"))
    return lm.read_region("z.csv", encoding="gbk", decimal=",").zones


def threads():
    with ThreadPoolExecutor(2) as pool:
        options = {"fixed": ["Kobe"], "forbidden": ["01"], "executor": pool, "progress": False}
        found = lm.rmln(problem=cmp(), centers=3, starts=40, seed=2, workers=2, **options)
    return [plan(found), found.history, found.centers(), found.zones()]


def variables():
    v = lm.expand(solution=lm.evaluate(problem=cmp(), sites=["Osaka", "05"]))
    return [v.x.sum(axis=0), v.z.sum(axis=0), v.y, v.b, v.check(), v.cost_yen(), v.co2_t()]


def arrays():
    serve = [[0, 4, 9], [4, 0, 5], [9, 5, 0]]
    named = lm.Problem(
        serve=serve, operating=[3, 1, 2], exponent=0.5, volume=[1, 2, 3], distance=serve,
        candidate=[1, 0, 1],
    )  # fmt: skip
    ordered = lm.Problem(serve, [3, 1, 2], 0.5, [1, 2, 3], serve, [1, 0, 1])
    charges = lm.Problem(serve, operating=[4, 9, 4], exponent=0)
    return [proof(lm.solve(p)) for p in (named, ordered, charges)]


def scenario():
    question = lm.Scenario(
        name="x", centers=3, objective="carbon", carbon_price=1e6, core_growth=0.2,
        parameters=lm.Parameters(**PARAMETERS), suburb_growth=-0.1, assign="cheapest",
        fixed=("Nara",), forbidden=("02",),
    )  # fmt: skip
    question.save("s.json", region := kansai())
    assert lm.Scenario.load("s.json", region) == lm.Scenario.load("s.json") == question
    curve = question.curve(region)["value"]
    return [plan(question.solve(region)), question.problem(region).serve[0], curve]


def panel():
    shown = lm.explore(region=kansai(), scenario=lm.Scenario(centers=2))
    shown.wait(), shown.pin()
    first = shown.plan
    shown.reset(), shown.wait()
    assert shown.scenario.centers == 2  # the release went to 4, though `explore` promised the start
    shown.scenario = lm.Scenario()
    shown.wait()
    return [plan(first), plan(shown.plan), shown.scenario.centers]


def picture():
    figure = Figure()
    drawn = lm.plot_map(solution=lm.solve(cmp(), 2), ax=figure.subplots(), title="Mine")
    return [
        drawn is figure,
        figure.axes[0].get_title(),
        isinstance(lm.plot_map(lm.solve(cmp(), 1)), Figure),
    ]


CALLS = {f.__name__: f for f in (tokyo, tables, frames, legacy_text, threads, variables)}
CALLS |= {f.__name__: f for f in (arrays, scenario, panel, picture)} | {
    "unfitted": lambda: tokyo(fitted=False),
    "defaults": lambda: asdict(lm.Parameters()),
    "errors": lambda: [issubclass(lm.RegionError, ValueError), isinstance(kansai(), lm.Region)],
    "cost": lambda: plan(lm.solve(lm.cost_problem(region=kansai(), parameters=lm.Parameters(**PARAMETERS)), 3)),
    "co2": lambda: plan(lm.solve(lm.co2_problem(kansai(), lm.Parameters(**PARAMETERS)), 3)),
    "carbon": lambda: plan(lm.solve(lm.carbon_problem(kansai(), None, yen_per_t=5e6), 3)),
    "positional": lambda: [proof(lm.solve(cmp(), 2, "cheapest", 3, 60)), plan(lm.rmln(cmp(), 2, 9, 3, 1))],
    "solve": lambda: proof(
        lm.solve(problem=cmp(), centers=3, assign="nearest", seed=2, fixed=["Nara"], forbidden=["01"], effort=2)
    ),
    "replay": lambda: lm.replay(problem=cmp(), centers=3, start=5, seed=2, fixed=["Nara"], forbidden=["01"]),
    "sweep": lambda: lm.sweep(problem=cmp(), starts=5, seed=4),
    "sweep_solve": lambda: lm.sweep(cmp(), centers=[2, 3], method="solve", assign="cheapest"),
}  # fmt: skip
COMMANDS = [
    "--centers 2-5 --objective co2 --fixed Kobe",
    "--centers 2,4 --method rmln --starts 50 --seed 3 --encoding cp932 --decimal .",
    "--centers 3 --assign cheapest --forbidden 01 --time-limit 60",
]


def released(name):
    return json.loads((RELEASED / "answers.json").read_text("utf-8"))[name]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", CALLS)
def test_a_released_call_keeps_its_answer(name):
    assert_kept(plain(CALLS[name]()), released(name))


@pytest.mark.parametrize("flags", COMMANDS)
def test_a_released_command_keeps_its_answer(flags, capsys):
    assert main(["template", "kansai", "--force"]) == 0
    capsys.readouterr()
    assert main(["solve", "kansai", *flags.split(), "--json", "--out", "plan", "--force"]) == 0
    files = [json.loads(Path("plan/assignment.geojson").read_text("utf-8"))]
    files += [pd.read_csv(f"plan/{name}.csv") for name in ("assignment", "curves")]
    assert_kept(plain([json.loads(capsys.readouterr().out), *files]), released(flags))
    assert {"map.png", "curves.png"} <= {path.name for path in Path("plan").iterdir()}


def test_reproduce_keeps_its_flags():
    command = ["reproduce", "--out", "paper", "--only", "02"]
    assert main([*command, "--force"]) == 0
    assert main([*command, "--in-place", "--starts", "10", "--seed", "2"]) == 0
    assert Path("paper/runs/starts-10-seed-2/notebooks/02_models.ipynb").is_file()


@pytest.mark.parametrize(
    ("name", "read"),
    [("tokyo", lm.load_tokyo), ("region", kansai), ("toy", lambda: lm.read_region(TOY / "region"))],
)
def test_a_stored_scenario_opens_to_its_answer(name, read):
    path, region = RELEASED / f"{name}_scenario.json", read()
    saved, question = json.loads(path.read_text()), lm.Scenario.load(path, region)
    found = question.solve(region)
    assert_kept(plain(asdict(question)), saved["scenario"])
    assert_kept(
        {"sites": region.zones["id"][found.sites].tolist(), **found.score()}, saved["answer"]
    )


def test_each_kind_of_saved_result_is_reused():
    from locmodel.replication import ambiguities, calibrate, robustness
    from locmodel.replication.study import Study

    shutil.copytree(RELEASED / "results", "data/results")
    shutil.copytree(ROOT / "data" / "tokyo", "data/tokyo")
    study = Study(root=Path.cwd())
    study.store.strict, tokyo = True, lm.load_tokyo()
    assert study.plan("cost", 4, True).names == ["Kitamoto", "Shisui", "Konan (Yokohama)", "Aikawa"]
    study.plan("co2", 3, False), study.plan("cost", 3, True, 2)
    assert study.optimum("cost", 4, True).proven
    study.frontier(True)
    calibrate.saved_fit(study.store, tokyo.zones)
    robustness.saved_draws(study.store, tokyo.zones)
    ambiguities.saved_effects(study.store, tokyo, "ambiguities")
    assert len(study.store.reused) == len(list(Path("data/results").rglob("*.json")))
