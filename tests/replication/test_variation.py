"""The study under other assumptions: its folder, its searches, and what its figures say."""

import re
import shutil
from dataclasses import fields

import nbformat
import pandas as pd
import pytest
from conftest import ROOT, TOY, brute_force
from matplotlib.text import Text

import locmodel as lm
from locmodel import replication
from locmodel.cli import main, runner
from locmodel.replication import RegionStudy, Study
from locmodel.replication.variation import Variation


@pytest.fixture
def project(tmp_path, monkeypatch, toy):
    """A project with the toy region in Tokyo's place."""
    monkeypatch.setattr("locmodel.replication.study.read_tokyo", lambda *_: toy)
    return tmp_path


@pytest.mark.parametrize(
    ("settings", "folder", "said"),
    [
        ({"changes": {"floor_price": 30}}, "floor_price-30", "floor_price = 30, not 39.4"),
        ({"changes": {"land_curve": "ln_km"}}, "land_curve-ln_km", "land_curve = ln_km"),
        ({"fit": False}, "fit-none", "unfitted demand"),
        ({"roads": True, "neighbours": 3}, "roads-neighbours-3", "3 nodes tried in a move, not 10"),
        ({"seed": 7}, "starts-2500000-seed-7", "seed 7, not 1"),
        ({"changes": {"center_minimum_t": 5}}, "center_minimum_t-5", "plans by lm.solve"),
    ],
)
def test_the_folder_and_the_footer_name_the_change(project, toy, settings, folder, said):
    study = Study(root=project, **settings)
    table, figure = replication.figure_8(toy)
    study.save("figure_08_region", table, study.label(figure))
    assert [path.name for path in project.iterdir()] == ["runs"]
    assert (project / "runs" / folder / "figures" / "figure_08_region.png").exists()
    assert figure.get_supxlabel().replace("\n", " ").count(said) == 1
    assert f"runs/{folder}/figures" in repr(study)


def test_a_setting_that_changes_nothing_is_the_unchanged_study(project):
    study = Study(root=project, changes={"floor_price": 39.4}, fit="all")
    assert study.out == project and study.unchanged() is None


def test_many_changes_get_a_short_folder_of_their_own(tmp_path):
    names = [field.name for field in fields(lm.Parameters) if field.name != "land_curve"]
    halves = dict.fromkeys(names, 0.5)
    runs = [Variation(seed=seed, parameters=lm.Parameters(**halves)) for seed in (2, 3)]
    first, second = (run.output_folder(tmp_path).name for run in runs)
    assert first != second and len(first) <= 80


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"changes": {"floor_prise": 30}}, "Did you mean 'floor_price'"),
        ({"changes": "floor_price: 30"}, "pass it with -y"),
        ({"fit": "al"}, "'all', 'blind'"),
        ({"roads": "no"}, "True or False"),
        ({"neighbours": 0}, "neighbours must be"),
        ({"starts": 10**19}, "starts must be between"),
    ],
)
def test_a_bad_setting_is_refused_at_once(tmp_path, settings, message):
    with pytest.raises(ValueError, match=message):
        Study(root=tmp_path, **settings)


def test_the_searches_use_the_settings_and_are_reused_on_going_back(project, toy):
    def run(price):
        study = Study(1, root=project, changes={"floor_price": price}, neighbours=1)
        return study, study.protocol(sizes=[1, 2, 3])

    _, plans = run(0.5)
    problem = lm.cost_problem(toy, lm.Parameters(floor_price=0.5))
    values = [plans["cost", u].value for u in (1, 2, 3)]
    assert values == [lm.rmln(problem, u, 1, neighbours=1).value for u in (1, 2, 3)]
    assert values != [lm.rmln(problem, u, 1).value for u in (1, 2, 3)]
    assert len(run(9)[0].store.computed) == 6
    again, _ = run(0.5)
    assert (len(again.store.reused), len(again.store.computed)) == (6, 0)
    best = again.optima(like=plans)["cost", 3]
    assert best.value == pytest.approx(brute_force(problem, 3, "nearest"))


def test_limits_on_size_are_kept_and_the_numbers_without_a_plan_named(project, toy, capsys):
    least = toy.demand.sum() / 3.5
    plans = Study(root=project, changes={"center_minimum_t": least}).protocol(["cost"], [1, 2, 4])
    assert list(plans) == [("cost", 1), ("cost", 2)]
    assert plans["cost", 2].centers()["volume"].min() >= least
    assert "left out: 4" in capsys.readouterr().out


def test_the_faint_curves_are_the_committed_ones():
    study = Study(20, root=ROOT, changes={"floor_price": 10})
    problem = study.problem("cost")
    plans = {("cost", u): lm.rmln(problem, u, 20) for u in (2, 3)}
    _, figure = replication.figure_3(plans, study.unchanged())
    committed = pd.read_csv(ROOT / "figures" / "figure_03_costs.csv")["total_yen"] / 1e6
    for ax in figure.axes[0], figure.axes[2]:
        (faint,) = [line for line in ax.lines if line.get_label() == "Unchanged study"]
        assert faint.get_ydata() == pytest.approx(committed.to_numpy())
        assert ax.get_xlim()[1] > 20 and ax.get_ylim()[1] > committed.max()


def test_without_the_committed_results_the_unchanged_study_is_not_run(project):
    with pytest.warns(UserWarning, match="the unchanged study is not drawn"):
        assert Study(seed=2, root=project).unchanged() is None
    assert not list(project.iterdir())


def test_the_papers_figures_are_legible_at_a_text_width_of_six_and_a_half_inches():
    plans = Study(root=ROOT).protocol()
    problem = plans["cost", 4].problem
    figures = [getattr(replication, f"figure_{n}")(plans)[1] for n in (3, 4, 5, 6, 7, 10)]
    figures += [
        replication.search_diagram(problem, lm.replay(problem, 4, 1), "A footer"),
        replication.flowchart(),
        replication.figure_8(problem.freight.region)[1],
        replication.figure_9({"A": plans["cost", 4], "B": plans["cost", 4]}, 40)[1],
    ]
    for figure in figures:
        smallest = min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text())
        assert smallest * 6.5 / figure.get_figwidth() > 6.9, repr(figure)


def test_a_regions_figures_name_its_changes(toy, tmp_path):
    study = RegionStudy(toy, tmp_path, lm.Parameters(exponent=1), starts=5)
    figure = study.save("figure_04_co2", *replication.figure_4(study.protocol()))
    assert "Changed: exponent = 1, not 0.75; 5 starts" in figure.get_supxlabel()


def test_the_command_runs_just_two_notebooks_and_reuses_its_copy(tmp_path, monkeypatch, capsys):
    ran = []

    def executed(source, parameters, folder):
        ran.append((source.name, parameters))
        return source.read_text("utf-8")

    monkeypatch.setattr(runner, "_executed", executed)
    command = ["reproduce", "--out", str(tmp_path), "--starts", "20"]
    assert main([*command, "--set", "floor_price=30", "--fit", "none", "--neighbours", "5"]) == 0
    settings = {"SET": {"floor_price": 30}, "FIT": "none", "ROADS": False, "NEIGHBOURS": 5}
    settings |= {"STARTS": 20, "SEED": 1}
    assert ran == [("04_cmp.ipynb", settings), ("05_co2mp.ipynb", settings)]
    assert "Only notebooks 04 and 05" in capsys.readouterr().out
    (page,) = tmp_path.glob("runs/*/figures/README.md")
    assert "= 30, not 39.4" in page.read_text("utf-8")
    (book,) = tmp_path.glob("runs/*/notebooks/05_co2mp.ipynb")
    links = re.findall(r"\]\(([^)#]+)", book.read_text("utf-8"))
    assert "04_cmp.ipynb" in links and all((book.parent / link).exists() for link in links)
    assert "data/raw/* -text" in (tmp_path / ".gitattributes").read_text()

    assert main([*command, "--roads"]) == 0
    assert main([*command, "--roads", "--only", "07"]) == 1
    assert "only notebooks 04 and 05" in capsys.readouterr().err

    book = nbformat.read(path := tmp_path / "notebooks" / "04_cmp.ipynb", 4)
    book.cells[1].source = "STARTS = 2_500_000\nSEED = 1"  # as it was released
    nbformat.write(book, path)
    assert main([*command, "--roads"]) == 1
    assert "take no assumptions" in capsys.readouterr().err


@pytest.mark.slow
def test_both_notebooks_run_where_a_limit_leaves_no_plan_of_four_centers(tmp_path):
    flags = ["--set", "center_minimum_t=14000"]
    assert main(["reproduce", "--out", str(tmp_path), *flags]) == 0
    (figures,) = tmp_path.glob("runs/*/figures")
    assert len(list(figures.glob("figure_*.png"))) == 6
    assert pd.read_csv(figures / "figure_03_costs.csv")["centers"].tolist() == [1, 2, 3]
    assert not (tmp_path / "figures").exists()


def files_in(folder):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*.*")
        if path.is_file()
    }


@pytest.mark.slow
def test_a_copied_study_acts_on_itself(tmp_path):
    original = tmp_path / "original"
    region = shutil.copytree(TOY / "region", original / "region")
    assert (
        main(["reproduce", "--region", str(region), "--out", str(original), "--starts", "5"]) == 0
    )
    copy = shutil.copytree(original, tmp_path / "copy")
    moved = original.rename(tmp_path / "renamed")
    before = files_in(moved)

    notebook = copy / "notebooks" / "14_your_study.ipynb"
    notebook.write_text(notebook.read_text("utf-8").replace("STARTS = 5", "STARTS = 6"), "utf-8")
    runner.run_notebook(notebook, notebook, {})
    assert "with 6 starts" in (copy / "figures" / "README.md").read_text("utf-8")
    assert not original.exists() and files_in(moved) == before


def test_switching_between_two_settings_sets_each_aside_once(toy, tmp_path):
    for starts in 5, 6, 5, 6, 5, 6:
        study = RegionStudy(toy, tmp_path, starts=starts)
        plans = study.protocol()
        study.save("figure_04_co2", *replication.figure_4(plans))
        study.write_page(plans)
    assert len(list(tmp_path.glob("set-aside/*"))) == 2
    assert not study.store.computed


def test_a_released_notebook_in_a_copied_study_cannot_displace_the_original(
    toy, tmp_path, monkeypatch
):
    RegionStudy(toy, original := tmp_path / "original", starts=5).protocol()
    copy = shutil.copytree(original, tmp_path / "copy")
    (copy / "notebooks").mkdir()
    monkeypatch.chdir(copy / "notebooks")
    with pytest.raises(ValueError, match=r'set OUT = "\.\."'):
        RegionStudy(toy, original, starts=6)
    with pytest.warns(UserWarning, match="but its OUT is"):
        RegionStudy(toy, original, starts=5)
