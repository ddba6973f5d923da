"""Each claim's rule, tried just inside and just outside its limit at every number of centers."""

from dataclasses import asdict, replace

import numpy as np
import pytest

import locmodel as lm
from locmodel.replication import CLAIMS, TABLE_2, Curves, claims_table, early_ranges, verdicts
from locmodel.solution import Improvement

SIZES = range(1, 21)


def through(points):
    return dict(zip(SIZES, np.interp(SIZES, list(points), list(points.values())), strict=True))


# Curves with exactly the percentages that section 4.2 prints, and the shapes that it describes.
PAPER = Curves(
    cmp_cost=through({1: 110, 3: 100, 4: 100.3, 20: 105}),
    cmp_co2=through({1: 160, 3: 100, 4: 88.7, 20: 88.7}),
    co2mp_cost=through({1: 130, 3: 119.3, 4: 100.3 * 1.133, 20: 105 * 1.171}),
    co2mp_co2=through({1: 150, 3: 85, 4: 88.7 * 0.861, 20: 88.7 * 0.589}),
)


def changed(curve, values):
    return replace(PAPER, **{curve: getattr(PAPER, curve) | values})


def agrees(key, curves):
    return CLAIMS[key].agrees(CLAIMS[key].measure(curves))


def test_curves_with_the_papers_numbers_give_the_papers_numbers():
    measured = [claim.measure(PAPER) for claim in CLAIMS.values()]
    assert measured == pytest.approx(
        [3, 0.3, 11.3, 19.3, 13.3, 15, 13.9, 17.1, 41.1, 4, 1, 1, 1, 1]
    )
    assert measured == pytest.approx([claim.paper for claim in CLAIMS.values()])
    assert claims_table(PAPER)["measured"][:3].tolist() == ["3", "0.30%", "11.3%"]


@pytest.mark.parametrize(
    ("key", "curve", "centers", "base", "percent", "points"),
    [
        ("cost_4_over_3", "cmp_cost", 4, 100, 0.3, 0.3),
        ("co2_4_under_3", "cmp_co2", 4, 100, -11.3, 2),
        ("premium_3", "co2mp_cost", 3, 100, 19.3, 3),
        ("premium_4", "co2mp_cost", 4, 100.3, 13.3, 3),
        ("premium_20", "co2mp_cost", 20, 105, 17.1, 5),
        ("saving_3", "co2mp_co2", 3, 100, -15, 3),
        ("saving_4", "co2mp_co2", 4, 88.7, -13.9, 3),
        ("saving_20", "co2mp_co2", 20, 88.7, -41.1, 5),
    ],
)
def test_a_percentage_agrees_up_to_its_tolerance(key, curve, centers, base, percent, points):
    for off in -1.01, -0.99, 0.99, 1.01:
        value = base * (1 + (percent + off * points) / 100)
        assert agrees(key, changed(curve, {centers: value})) == (abs(off) < 1), off


@pytest.mark.parametrize(
    ("key", "curve", "best"), [("cheapest", "cmp_cost", 3), ("co2mp_cheapest", "co2mp_cost", 4)]
)
def test_the_cheapest_number_may_be_any_and_a_tie_goes_to_the_smaller(key, curve, best):
    minimum = getattr(PAPER, curve)[best]
    for u in SIZES:
        assert CLAIMS[key].measure(changed(curve, {u: minimum * 0.99999})) == u
        assert agrees(key, changed(curve, {u: minimum * 0.99999})) == (u == best)
        assert CLAIMS[key].measure(changed(curve, {u: minimum * (1 - 1e-12)})) == min(u, best)


def with_step(curve, centers, percent):
    """The curve scaled from `centers` on, so that only the step up to that number changes."""
    values = getattr(PAPER, curve)
    factor = values[centers - 1] * (1 + percent / 100) / values[centers]
    return changed(curve, {u: values[u] * factor for u in SIZES if u >= centers})


def test_cost_must_fall_at_each_step_to_three_and_rise_gently_at_each_step_to_twenty():
    for u in SIZES[1:]:
        steps = (
            {-0.01: True, 0: False}
            if u <= 3
            else {-0.26: False, -0.24: True, 2.99: True, 3.01: False}
        )
        for percent, holds in steps.items():
            assert agrees("cmp_cost_shape", with_step("cmp_cost", u, percent)) == holds, (
                u,
                percent,
            )


def test_cost_must_end_higher_than_at_four():
    flat = dict.fromkeys(range(4, 21), 100.3)
    assert not agrees("cmp_cost_shape", changed("cmp_cost", flat))
    assert agrees("cmp_cost_shape", changed("cmp_cost", flat | {5: 100.4, 20: 100.31}))


def test_stable_co2_is_within_a_tenth_at_every_size_from_five_to_twenty():
    for u in [2, 3, *range(5, 21)]:
        for factor, holds in {0.899: u < 5, 0.901: True, 1.099: True, 1.101: u < 5}.items():
            curves = changed("cmp_co2", {u: 88.7 * factor})
            assert agrees("cmp_co2_shape", curves) == holds, (u, factor)


@pytest.mark.parametrize("curve", ["cmp_co2", "co2mp_co2"])
def test_a_sharp_fall_is_a_fifth_from_one_center_to_four(curve):
    for at_four, holds in {79.9: True, 80.1: False}.items():
        values = through({1: 100, 4: at_four, 20: 78})
        assert agrees(f"{curve}_shape", changed(curve, values)) == holds


def test_a_gradual_fall_has_no_step_up_of_half_a_percent_at_any_size_to_twenty():
    for u in range(5, 21):
        for percent, holds in {0.49: True, 0.51: False}.items():
            assert agrees("co2mp_co2_shape", with_step("co2mp_co2", u, percent)) == holds, u
    assert agrees("co2mp_co2_shape", changed("co2mp_co2", {2: 200, 3: 10}))  # these two are free


@pytest.mark.parametrize(
    ("at_twenty", "holds"), [(70, False), (69.9, True), (16.7, True), (16.6, False)]
)
def test_a_gradual_fall_is_a_fall_and_at_most_a_third_as_fast(at_twenty, holds):
    values = through({1: 100, 4: 70, 20: at_twenty})  # 10 a center, and then 16 steps
    assert agrees("co2mp_co2_shape", changed("co2mp_co2", values)) == holds


@pytest.mark.parametrize("curve", ["cmp_cost", "co2mp_cost"])
def test_four_to_nine_looks_at_five_to_nine_in_both_models(curve):
    at_four = getattr(PAPER, curve)[4]
    for u in SIZES:
        assert agrees("four_to_nine", changed(curve, {u: at_four * 1.049}))
        assert agrees("four_to_nine", changed(curve, {u: at_four * 1.051})) != (5 <= u <= 9), u


@pytest.mark.parametrize("sites", range(21))
def test_a_region_with_few_sites_is_judged_on_what_it_can_show(sites):
    short = Curves(*({u: c[u] for u in SIZES[:sites]} for c in asdict(PAPER).values()))
    needs = [4, 4, 4, 3, 4, 3, 4, 20, 20, 5, 20, 20, 20, 9]
    expected = ["agrees" if sites >= n else "not measured" for n in needs] + ["not measured"] * 3
    assert claims_table(short)["verdict"].tolist() == expected


@pytest.mark.parametrize("zero", [0.0, np.float64(0)])
def test_a_region_that_emits_nothing_has_no_co2_percentages(zero):
    nothing = dict.fromkeys(SIZES, zero)
    table = claims_table(replace(PAPER, cmp_co2=nothing, co2mp_co2=nothing))
    verdict = dict(zip(CLAIMS, table["verdict"], strict=False))
    about_co2 = {key for key in CLAIMS if "saving" in key or "co2_" in key}
    assert {key for key in CLAIMS if verdict[key] != "agrees"} == about_co2
    assert {verdict[key] for key in about_co2} == {"not measured"}


@pytest.fixture(scope="module")
def run(toy):
    return lm.rmln(lm.cost_problem(toy), 4, 300)


def test_the_early_ranges_are_those_of_the_plain_search(tokyo, monkeypatch):
    problem = lm.cost_problem(tokyo)
    monkeypatch.setattr(verdicts, "EARLY_SEEDS", range(1, 4))
    ends = np.array(
        [[lm.replay(problem, 4, k, seed=s)[-1].value for k in range(1, 41)] for s in (1, 2, 3)]
    )
    found = early_ranges(problem)
    assert found[1] == pytest.approx(np.percentile(ends[:, 0], [2.5, 97.5]), rel=1e-9)
    assert found[40] == pytest.approx(np.percentile(ends.min(axis=1), [2.5, 97.5]), rel=1e-9)


@pytest.mark.parametrize(
    ("ends", "verdict"),
    [
        ((-1, -0.01), "missed"),
        ((-1, 0.01), "agrees"),
        ((-0.01, 1), "agrees"),
        ((0.01, 1), "missed"),
    ],
)
def test_an_early_row_agrees_only_inside_our_range(run, monkeypatch, ends, verdict):
    ranges = {
        k: (paper + np.array(ends)) * run.value / 100 for k, paper in {1: 128.56, 40: 102.1}.items()
    }
    monkeypatch.setattr(verdicts, "early_ranges", lambda problem: ranges)
    assert claims_table(PAPER, [run])["verdict"][14:16].tolist() == [verdict] * 2


@pytest.mark.parametrize(
    ("winning", "starts", "verdict"),
    [
        ([110_874], 2_500_000, "missed"),
        ([110_875], 2_500_000, "agrees"),
        ([11_087_480], 20_000_000, "agrees"),
        ([11_087_481], 20_000_000, "missed"),
        ([1, 1, 2_000_000], 2_500_000, "missed"),
        ([1, 200_000, 200_000], 2_500_000, "agrees"),
        ([5], max(TABLE_2) - 1, "not measured"),
    ],
)
def test_the_median_winning_start_agrees_within_ten_times(
    run, monkeypatch, winning, starts, verdict
):
    monkeypatch.setattr(verdicts, "EARLY_SEEDS", [1])
    runs = [replace(run, history=(Improvement(k, run.value, tuple(run.sites)),)) for k in winning]
    assert claims_table(PAPER, runs, starts)["verdict"].iloc[-1] == verdict


def test_table_2_refuses_what_is_not_an_rmln_run_of_four_centers(run):
    for other in lm.rmln(run.problem, 3, 10), lm.evaluate(run.problem, run.sites):
        with pytest.raises(ValueError, match="RMLN with four centers"):
            claims_table(PAPER, [other])
