"""The README and the article are typed, not computed. Their numbers must be those of the results."""

import re

import nbformat
import pandas as pd
import pytest
from conftest import ROOT

import locmodel as lm
from locmodel.replication import Curves, Study, rise, saved_draws

BOOK = nbformat.read(ROOT / "notebooks" / "06_replication.ipynb", 4)
ARTICLE = "\n".join(cell.source for cell in BOOK.cells if cell.cell_type == "markdown")
README = (ROOT / "README.md").read_text("utf-8")
HEADLINES = {  # the rows of the README's table, and their names in claims.csv
    "Cheapest number of centers": "CMP: the cheapest number of centers",
    "Extra cost of a fourth": "CMP: extra cost of a fourth center",
    "CO2 saved by a fourth": "CMP: CO2 saved by a fourth center",
    "CO2MP's CO2 saving, 4 centers": "CO2MP's CO2 saving over CMP, at 4 centers",
    "CO2MP's CO2 saving, 20 centers": "CO2MP's CO2 saving over CMP, at 20 centers",
    "CO2MP's extra cost, 20 centers": "CO2MP's extra cost over CMP, at 20 centers",
}


def table(name):
    return pd.read_csv(ROOT / "figures" / "supplement" / f"{name}.csv")


def claims(tokyo):
    every = pd.read_csv(ROOT / "figures" / "claims.csv", index_col="claim")
    return every[every["tokyo"] == tokyo]


@pytest.fixture(scope="module")
def study():
    study = Study(root=ROOT)
    study.store.strict = True
    return study


def test_the_readmes_table():
    def ours(tokyo, claim):
        row = claims(tokyo).loc[claim]
        return row["ours"] + " ✗" * (row["verdict"] == "missed")

    rows = [
        f"| {label} | {claims('all')['paper'][c]} | {ours('all', c)} | {ours('blind', c)} |\n"
        for label, c in HEADLINES.items()
    ]
    assert f"| Our figures | Blind fit |\n| --- | --- | --- | --- |\n{''.join(rows)}\n" in README
    roles = claims("blind")["role"][list(HEADLINES.values())]
    assert roles.tolist() == ["fitted"] * 4 + ["held out"] * 2 and "last two rows" in README


@pytest.mark.parametrize("text", [README, ARTICLE], ids=["README", "article"])
def test_what_both_say(text):
    text = " ".join(text.split())
    tests = claims("blind").query("role == 'held out'")
    assert tests["verdict"].tolist() == ["missed"] * 5 and "missed all five of its tests" in text
    assert f"meets {(claims('all')['verdict'][:14] == 'agrees').sum()}" in text
    land = table("land_prices").iloc[:, 1]
    assert round(land.iloc[-1] / land[0]) == 3 and "three times as steeply" in text


def test_the_blind_fits_tests(study):
    tests = claims("blind").query("role == 'held out'")
    cost, saving = tests.iloc[0], tests.iloc[1]
    assert f"costs {cost['ours']} more than CMP's, and the paper has {cost['paper']}" in ARTICLE
    assert tests["firm"].drop(saving.name).eq("yes").all() and "best known" in saving["firm"]
    assert f"its extra cost grows to {cost['best_known']}" in ARTICLE
    runs = [study.plan("cost", 4, fit, seed) for fit in ("blind", "all") for seed in study.seeds]
    assert f"about {round(max(run.history[-1].start for run in runs), -2):,} starts" in ARTICLE


def test_the_price_of_land_on_each_tokyo():
    for fit, call in {"none": '"none"', "blind": "", "all": '"all"'}.items():
        tokyo = lm.load_tokyo(fit)
        [price] = lm.Parameters().land_price([12.5], tokyo.land_curve, tokyo.land_floor_km)
        assert re.search(rf"load_tokyo\({call}\)` \|[^|]*\| {price:.1f} \|", ARTICLE), fit


def test_why_cmps_co2_is_not_stable(study):
    def unstable(plans):
        co2 = Curves.of(plans).cmp_co2
        return [u for u in range(5, 21) if abs(rise(co2[4], co2[u])) > 10]

    assert unstable(study.protocol(["cost"])) == [16, 18, 20] and "16, 18 and 20" in ARTICLE
    assert unstable(study.optima()) == []


def test_the_rise_in_cost_and_five_centers_against_four():
    plans = table("best_known_plans").set_index("centers")
    rises = plans.loc[20] / plans.loc[3] - 1
    assert 1 / 4 < rises["best_known_yen"] / rises["rmln_yen"] <= 1 / 3
    assert "at most a third" in ARTICLE
    cheaper = 1 - plans["best_known_yen"][5] / plans["best_known_yen"][4]
    assert (plans.loc[5] < plans.loc[4]).all()
    assert f"cleaner than four and {cheaper:.2%} cheaper" in ARTICLE


def test_the_savings_of_a_fourth_center():
    plans = table("near_optimal_plans").set_index("has_a_tiny_center")["co2_saving_percent"]
    assert f"from about {plans[False].min():.0f}% to {plans[False].max():.0f}%" in ARTICLE
    assert (plans[True] < 3).mean() > 0.9 and "mostly save under 3%" in ARTICLE


def test_the_random_tokyos(study):
    draws = saved_draws(study.store, study.tokyo.zones)
    for tested in (draws.query("cheapest < 20"), draws.query("cheapest == 3")):
        pays = tested.query("next_saving >= 5 and next_cost <= 1")
        assert f"in {len(pays)} of the {len(tested)} " in ARTICLE
    assert f"in {(draws['four_to_nine'] <= 5).mean():.0%} of the random Tokyos" in ARTICLE


def test_the_evidence_against_the_tokyo_of_the_figures():
    by_road = (table("roads_claims")["road_verdict"] == "agrees").sum()
    assert f"only {by_road} of the 14" in ARTICLE
    as_good = table("rival_fits").query("`conditions unmet` == 0 and `later numbers freed` == 3")
    assert as_good["claims missed"].nunique() == 1
    assert f"an average of {as_good['shift (km)'].max():.0f} km" in ARTICLE
