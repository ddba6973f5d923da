"""The README and the article are typed, not computed. Their numbers must be those of the results."""

import re

import nbformat
import pandas as pd
import pytest
from conftest import ROOT

import locmodel as lm
from locmodel.replication import CLAIMS, Curves, Study, rise, saved_draws

BOOK = nbformat.read(ROOT / "notebooks" / "06_replication.ipynb", 4)
ARTICLE = "\n".join(cell.source for cell in BOOK.cells if cell.cell_type == "markdown")
README = " ".join((ROOT / "README.md").read_text("utf-8").split())  # whatever its line breaks
HEADLINES = {  # the rows of the README's table, and their names in claims.csv
    "Cheapest number of centers": "CMP: the cheapest number of centers",
    "Extra cost of a fourth": "CMP: extra cost of a fourth center",
    "CO2 saved by a fourth": "CMP: CO2 saved by a fourth center",
    "CO2MP's CO2 saving over CMP, 4 centers": "CO2MP's CO2 saving over CMP, at 4 centers",
    "CO2MP's CO2 saving over CMP, 20 centers": "CO2MP's CO2 saving over CMP, at 20 centers",
    "CO2MP's extra cost over CMP, 20 centers": "CO2MP's extra cost over CMP, at 20 centers",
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


def shown_in(notebook, column):
    """The table with this column, as the executed notebook shows it."""
    cells = nbformat.read(ROOT / "notebooks" / f"{notebook}.ipynb", 4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    pages = [output.get("data", {}).get("text/html", "") for output in outputs]
    [html] = [page for page in pages if f">{column}</th>" in page]

    rows = re.findall(r"<tr.*?</tr>", html, re.S)
    header, *body = (re.findall(r"<t[hd]\b[^>]*>(.*?)</t[hd]>", row) for row in rows)
    return pd.DataFrame(body, columns=header)


def test_the_readmes_table():
    def ours(tokyo, claim):
        row = claims(tokyo).loc[claim]
        text = row["ours"]
        if row["verdict"] == "missed":
            assert row["rule"] == "within 5 points" and "more than five percentage points" in README
            text += " ✗"
        if row["role"] == "held out":
            text += " (a test)"
        return text

    assert "| Result | The paper | Our figures | Blind fit |" in README
    for label, claim in HEADLINES.items():
        cells = [label, claims("all")["paper"][claim], ours("all", claim), ours("blind", claim)]
        assert f"| {' | '.join(cells)} |" in README


@pytest.mark.parametrize("text", [README, ARTICLE], ids=["README", "article"])
def test_what_both_say(text):
    tests = claims("blind").query("role == 'held out'")
    assert tests["verdict"].tolist() == ["missed"] * 5 and "missed all five of its tests" in text

    land = table("land_prices").iloc[:, 1]
    assert round(land.iloc[-1] / land[0]) == 3 and "three times as steeply" in text


@pytest.mark.parametrize("text", [README, ARTICLE], ids=["README", "article"])
def test_the_blind_test_with_log10(text):
    runs = table("blind_test_by_curve").query("curve == 'log10 of km'")
    extra_cost = runs["extra cost, RMLN (%)"]
    assert f"give {extra_cost.min():.0f}% to {extra_cost.max():.0f}%" in text
    assert all(map(CLAIMS["premium_20"].agrees, extra_cost))

    assert not any(map(CLAIMS["saving_20"].agrees, runs["saving, RMLN (%)"]))
    assert "miss the CO2 saving" in text
    assert runs["saving, swap search (%)"].round().eq(42).all() and "stronger search" in text
    assert runs["extra cost, swap search (%)"].between(21.5, 22.5).all()
    assert "gives 42% for it, at about 22% more cost" in ARTICLE


def test_the_seeds_behind_the_miss_of_our_figures():
    seeds = table("claims_by_seed").set_index("claim").filter(like="seed")
    extra_costs = seeds.loc[CLAIMS["premium_20"].text].str.rstrip("%").astype(float)
    assert f"The {extra_costs.max()}% is the worst of five seeds, two of which pass" in README
    assert sum(map(CLAIMS["premium_20"].agrees, extra_costs)) == 2


def test_the_unfitted_tokyo():
    verdicts = shown_in("06_replication", "For the blind fit")
    passes = ~verdicts["Unfitted"].str.endswith("✗")
    is_test = verdicts["For the blind fit"] == "a test"
    assert passes[is_test].sum() == 3
    assert "passes three of the five" in README and "passes three of the five" in ARTICLE
    assert f"only {passes[:14].sum()} of the 14 main results" in ARTICLE
    assert passes[14:].tolist() == [False, True, True]
    assert verdicts["Unfitted"][0] == "1 ✗"
    assert "passes two of the three, but there one center is cheapest" in ARTICLE


def test_the_tokyo_fitted_to_all_claims():
    met = (claims("all")["verdict"][:14] == "agrees").sum()
    assert f"meets {met} of the 14" in ARTICLE


def test_sampling_alone():
    assert table("table_2_sampling")["agrees"].tolist() == [True] * 3
    assert "passes all three tests" in ARTICLE


def test_the_ten_nodes():
    trials = shown_in("03_rmln", "at equal work").query("centers == '4'").set_index("nodes")
    ten, every = trials.loc["10"], trials.loc["283"]
    assert round(float(every["error (%)"]) / float(ten["error (%)"])) == 2
    assert "halves the error" in ARTICLE
    assert float(ten["at equal work"].split()[0]) < float(every["at equal work"].split()[0])

    for starts in "one start", "best of 30":
        assert float(ten[starts].split()[0]) >= float(every[starts].split()[0])
    assert "better plans for equal work, though not for equal starts" in ARTICLE


def test_the_blind_fits_tests(study):
    tests = claims("blind").query("role == 'held out'")
    cost, saving = tests.iloc[0], tests.iloc[1]
    assert f"costs {cost['ours']} more than CMP's, and the paper has {cost['paper']}" in ARTICLE
    assert tests["firm"].drop(saving.name).eq("yes").all() and "best known" in saving["firm"]
    assert f"extra cost grows to {cost['best_known']}" in ARTICLE
    runs = [study.plan("cost", 4, fit, seed) for fit in ("blind", "all") for seed in study.seeds]
    assert f"about {round(max(run.history[-1].start for run in runs), -2):,} starts" in ARTICLE


def test_the_price_of_land_on_each_tokyo():
    for fit, call in {"none": '"none"', "blind": "", "all": '"all"'}.items():
        tokyo = lm.load_tokyo(fit)
        [price] = lm.Parameters().land_price([12.5], tokyo.land_curve, tokyo.land_floor_km)
        assert re.search(rf"load_tokyo\({call}\)` \|[^|]*\| {price:.1f} \|", ARTICLE), fit


def test_cmps_co2_is_not_stable_because_it_falls(study):
    co2 = Curves.of(study.protocol(["cost"])).cmp_co2
    changes = {u: rise(co2[4], co2[u]) for u in range(5, 21)}
    assert max(changes.values()) <= 10
    assert [u for u, change in changes.items() if change < -10] == [16, 18, 20]
    assert "falls by over 10% from four centers to 16, 18 and 20" in ARTICLE


def test_the_rise_in_cost():
    plans = table("best_known_plans").set_index("centers")
    rises = plans.loc[20] / plans.loc[3] - 1
    assert 1 / 4 < rises["best_known_yen"] / rises["rmln_yen"] <= 1 / 3
    assert "at most a third" in ARTICLE


def test_the_rise_in_cost_with_a_minimum_size(study):
    plans = table("center_sizes").query("objective == 'cost' and minimum_t == 2500")
    cost = plans.set_index("centers")["total_yen"]
    assert f"must handle {2500 / study.tokyo.demand.sum():.0%} of the freight" in ARTICLE
    assert (
        f"the best 16 that we find under the nearest rule cost {rise(cost[4], cost[16]):.0f}% more than four"
        in ARTICLE
    )


def test_the_savings_of_a_fourth_center():
    plans = table("near_optimal_plans").set_index("has_a_tiny_center")["co2_saving_percent"]
    assert f"from about {plans[False].min():.0f}% to {plans[False].max():.0f}%" in ARTICLE
    assert (plans[True] < 3).mean() > 0.9 and "mostly save under 3%" in ARTICLE


def test_the_random_tokyos(study):
    draws = saved_draws(study.store, study.tokyo.zones)
    three = draws.query("cheapest == 3")
    pays = three.query("next_saving >= 5")
    assert three["next_cost"].max() <= 1 and "always cheap there" in ARTICLE
    assert f"in {len(pays)} of the {len(three)} Tokyos where three are cheapest" in ARTICLE
    assert f"cheapest in {len(three)}, and in only {len(pays)} of those" in README
    assert f"median saving is {three['next_saving'].median():.1f}%" in ARTICLE

    is_flat = draws["four_to_nine"] <= 5
    as_printed = draws["land_curve"] == "log10_km"
    assert f"in {is_flat.mean():.0%} of the random Tokyos" in ARTICLE
    assert (
        draws["cheapest"][is_flat] > 5
    ).mean() > 0.5 and "mostly ones where more than five" in ARTICLE
    assert f"in {is_flat[as_printed].mean():.0%} of those whose land prices use log10" in ARTICLE


def test_the_evidence_against_the_tokyo_of_the_figures():
    by_road = (table("roads_claims")["road_verdict"] == "agrees").sum()
    assert f"only {by_road} of the 14" in ARTICLE
    as_good = table("rival_fits").query("`conditions unmet` == 0 and `later numbers freed` == 3")
    assert as_good["claims missed"].nunique() == 1
    rival = as_good.loc[as_good["shift (km)"].idxmax()]
    assert f"an average of {rival['shift (km)']:.0f} km" in ARTICLE
    official = table("land_prices").iloc[0, 1]
    assert rival["land price ratio"] < official and "flatter than the survey's" in ARTICLE
