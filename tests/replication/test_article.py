"""The article's text is typed, and not computed. Each number in it must be one that the results hold."""

import nbformat
import pandas as pd
from conftest import ROOT

from locmodel.replication import Study, saved_draws

BOOK = nbformat.read(ROOT / "notebooks" / "06_replication.ipynb", 4)
TEXT = "\n".join(cell.source for cell in BOOK.cells if cell.cell_type == "markdown")


def table(name):
    return pd.read_csv(ROOT / "figures" / f"{name}.csv")


def test_the_verdicts():
    claims = table("claims")
    blind, fitted = (claims[claims["tokyo"] == tokyo] for tokyo in ("blind", "all"))
    tests = blind[blind["role"] == "held out"]
    assert tests["verdict"].tolist() == ["missed"] * 5 and "missed all five" in TEXT
    premium, saving = tests.iloc[0], tests.iloc[1]
    assert (
        f"costs {premium['ours']} more than CMP's, where the paper has {premium['paper']}" in TEXT
    )
    assert premium["firm"] == "yes" and "best known" in saving["firm"]
    assert f"is {saving['ours']}, against {saving['paper']}" in TEXT
    assert f"the saving is {saving['best_known']}" in TEXT
    assert f"meets {(fitted['verdict'][:14] == 'agrees').sum()} of the 14" in TEXT
    assert f"only {(table('roads_claims')['road_verdict'] == 'agrees').sum()} of the 14" in TEXT


def test_the_savings_of_four_real_centers():
    plans = table("near_optimal_plans").query("not has_a_tiny_center")
    for _, close in plans.query("extra_cost_percent <= 0.1").groupby("tokyo"):
        saving = close["co2_saving_percent"]
        assert (
            f"found {len(saving)}" in TEXT and f"{saving.min():.1f}% to {saving.max():.1f}%" in TEXT
        )
    assert f"fall to about {plans['co2_saving_percent'].min():.0f}%" in TEXT


def test_the_other_evidence():
    shares = table("robustness").set_index("statement")["all"].map("{:.0f}%".format)
    assert f"holds in {shares.filter(like='Five to nine').item()} of 240" in TEXT
    assert f"cheapest in {shares.filter(like='Exactly three').item()} of those" in TEXT
    assert f"41.1%, in {shares.filter(like='13.9').item()}" in TEXT
    land = table("land_prices").iloc[:, 1]
    assert round(land.iloc[-1] / land[0]) == 3 and "three times as steeply" in TEXT


def test_the_counts_of_random_tokyos():
    study = Study(2_500_000, 1)
    draws = saved_draws(study.store, study.tokyo.zones)
    for tested in (draws.query("cheapest < 20"), draws.query("cheapest == 3")):
        pays = tested.query("next_saving >= 5 and next_cost <= 1")
        assert f"in {len(pays)} of the {len(tested)} " in TEXT
    flat = draws.query("four_to_nine <= 5")
    assert f"in {(flat['cheapest'] > 5).sum()} of the {len(flat)} " in TEXT


def test_five_centers_beat_four():
    plans = table("best_known_plans").set_index("centers")
    cheaper = 1 - plans["best_known_yen"][5] / plans["best_known_yen"][4]
    assert (plans.loc[5] < plans.loc[4]).all()
    assert f"cleaner than four and {cheaper:.2%} cheaper" in TEXT
