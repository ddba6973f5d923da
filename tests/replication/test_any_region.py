"""`locmodel reproduce --region`: the paper's study on a user's own data."""

import json
import re
import shutil

import pandas as pd
import pytest
from conftest import ROOT, TOY

import locmodel as lm
from locmodel.cli import main, runner
from locmodel.replication import CLAIMS, RegionStudy
from locmodel.replication.gallery import CAPTIONS


def reproduce(region, out, *flags):
    return main(["reproduce", "--region", str(region), "--out", str(out), *map(str, flags)])


def test_a_small_region_gets_every_figure_and_no_word_of_our_fit(tmp_path, capsys):
    out = tmp_path / "my {study}"
    assert reproduce(TOY / "region", out, "--starts", 500, "--seed", 3) == 0
    assert "Search 16 of 16" in capsys.readouterr().out
    optima = pd.read_csv(TOY / "optima.csv").query("objective == 'cost' and assign == 'nearest'")
    costs = pd.read_csv(out / "figures" / "figure_03_costs.csv")
    assert costs["total_yen"][:5].tolist() == pytest.approx(optima["total_yen"].tolist())
    page = (out / "figures" / "README.md").read_text("utf-8")
    assert len(re.findall(r"### (Figure|Table) \d", page)) == 10 and "8 sites" in page
    assert all((out / "figures" / link).exists() for link in re.findall(r"\]\(([^)]+)\)", page))
    book = json.loads((out / "notebooks" / "14_your_study.ipynb").read_text("utf-8"))
    words = re.sub(r"'image/png': '[^']*'", "", str(book["cells"])) + page
    assert not re.search(r"(?i)reconstruct|\bfit(ted)?\b|blind", words)
    assert not re.search(r"\]\((?!http)", str(book["cells"]))  # such a link would be dead here


def test_it_says_what_it_left_out_and_the_notebook_gets_our_prices(tmp_path):
    (tmp_path / "zones.csv").write_text("id,demand\nA,5\nB,9\nC,2\n")
    (tmp_path / "od.csv").write_text("from,to,km\nA,B,4\nA,C,9\nB,C,6\n")
    flags = "--distances", tmp_path / "od.csv", "--starts", 20, "--set", "floor_price=0.3"
    assert reproduce(tmp_path / "zones.csv", tmp_path / "out", *flags) == 0
    page = (tmp_path / "out" / "figures" / "README.md").read_text("utf-8")
    assert all(said in page for said in ("no supply points", "no coordinates", "price = 0.3"))
    assert not (tmp_path / "out" / "figures" / "figure_05_four_centers.png").exists()
    # With a center in each zone there is only Appendix A's operating cost, at the lowest land price.
    cost = (3.03 * 135 + 0.3 * 107) * 16**0.25 * (5**0.75 + 9**0.75 + 2**0.75)
    costs = pd.read_csv(tmp_path / "out" / "figures" / "figure_03_costs.csv")
    assert costs["total_yen"][2] == pytest.approx(cost)
    assert not (tmp_path / "out" / "set-aside").exists()


def test_an_interrupted_study_resumes(toy, tmp_path):
    def interrupt(model, centers):
        if (model, centers) == ("co2", 3):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        RegionStudy(toy, tmp_path, starts=50).protocol(interrupt)
    again = RegionStudy(toy, tmp_path, starts=50)
    assert len(again.protocol()) == 16
    assert (len(again.store.reused), len(again.store.computed)) == (10, 6)


@pytest.mark.parametrize("folder", [".", "figures", "data/results"])
def test_it_never_writes_among_the_committed_results(toy, folder):
    with pytest.raises(ValueError, match="Choose another folder"):
        RegionStudy(toy, ROOT / folder)


def test_our_settings_on_other_data_get_a_warning(tmp_path, monkeypatch, capsys):
    folder = shutil.copytree(TOY / "region", tmp_path / "region")
    (folder / "settings.csv").write_text(
        f'key,value\nname,"{lm.load_tokyo("all").name}"\n', "utf-8"
    )
    monkeypatch.setattr(runner, "run_and_time", lambda *arguments: None)
    assert reproduce(folder, tmp_path / "out", "--starts", 5) == 0
    assert "its data is not that Tokyo's" in capsys.readouterr().err


def test_the_figures_tokyo_passed_in_unchanged_gives_the_figures(tmp_path, capsys):
    folder, out = tmp_path / "tokyo", tmp_path / "out"
    assert main(["template", str(folder), "--fit", "all"]) == 0
    region = lm.read_region(folder)
    for model in lm.MODELS.values():
        assert model(region).fingerprint == model(lm.load_tokyo("all")).fingerprint
    # The searches take minutes. A saved one is used only if it replays on this region's own data.
    shutil.copytree(ROOT / "data" / "results" / "all" / "paper", out / "data" / "results")
    assert reproduce(folder, out, "--force") == 0
    assert "not that Tokyo's" not in capsys.readouterr().err
    names = [name for name in CAPTIONS["paper"] if re.match("figure_(0[3-8]|10)|table_1", name)]
    assert len(names) == 8
    for name in names:
        made, committed = (pd.read_csv(root / "figures" / f"{name}.csv") for root in (out, ROOT))
        pd.testing.assert_frame_equal(made, committed, rtol=1e-9)


@pytest.mark.parametrize(("claim", "shown"), [("saving_4", "0.0%"), ("cost_4_over_3", "0.00%")])
def test_no_change_is_shown_without_a_sign(claim, shown):
    assert CLAIMS[claim].show(-1e-12) == shown
