from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import locmodel as lm
from locmodel.plots.sensitivity import plot_sensitivity
from locmodel.scenarios.variations import LABELS


@pytest.fixture(scope="module")
def moves(toy):
    return lm.Scenario(centers=2).sensitivity(toy, 0.5)


def optima(scenario, region):
    """The best plan of each size, from every set of sites."""
    problem = scenario.problem(region)
    return [
        min((lm.evaluate(problem, s) for s in combinations(range(8), size)), key=lambda p: p.value)
        for size in range(1, 9)
    ]


@pytest.mark.parametrize(
    "name, direction, value",
    [
        ("delivery_rate_factor", "down", 0.5),
        ("exponent", "down", 0.375),
        ("exponent", "up", 1),
        ("floor_price", "up", 59.1),
        ("delivery_loading", "down", 0.382),
        ("suburb_growth", "up", 0.5),
    ],
)
def test_a_move_against_brute_force(toy, moves, name, direction, value):
    base, change = lm.Scenario(centers=2), {name: value}
    if not name.endswith("growth"):
        change = {"parameters": lm.Parameters(**change)}
    was, now = optima(base, toy), optima(replace(base, **change), toy)
    row = moves.set_index(["parameter", "direction"]).loc[(name, direction)]
    assert row["value"] == pytest.approx(value)
    for column, part in {"cost_change": "total_yen", "co2_change": "co2_t"}.items():
        assert 1 + row[column] == pytest.approx(now[1].score()[part] / was[1].score()[part])
        kept = lm.evaluate(now[1].problem, was[1].sites).score()
        assert 1 + row[f"kept_{column}"] == pytest.approx(kept[part] / was[1].score()[part])
    best_was, best_now = (1 + np.argmin([plan.value for plan in plans]) for plans in (was, now))
    assert (row["best_centers"], row["centers_change"]) == (best_now, best_now - best_was)
    assert row["sites_change"] == (now[1].names != was[1].names)


def test_the_ranks_and_the_chart_follow_the_effects(moves):
    assert moves["sites_change"].any() and moves["cost_rank"].is_monotonic_increasing
    for ax, effect in zip(plot_sensitivity(moves).axes, ("cost", "co2", "centers"), strict=True):
        sizes = moves[f"{effect}_change"].abs().round(9).groupby(moves["label"]).max()
        ranks = moves.groupby("label")[f"{effect}_rank"].first()
        assert ranks.tolist() == [1 + (sizes > size).sum() for size in sizes]
        kept = moves.get(f"kept_{effect}_change", moves[f"{effect}_change"])
        bars = kept.abs().round(9).groupby(moves["label"]).max()
        labels = [label.get_text() for label in ax.get_yticklabels()]
        assert set(labels) == set(sizes.index[sizes + bars > 0])
        assert bars[labels].is_monotonic_decreasing
        widths = [bar.get_width() / (100 if "%" in ax.get_xlabel() else 1) for bar in ax.patches]
        assert sorted(widths) == pytest.approx(sorted(kept[moves["label"].isin(labels)]))


def test_a_price_changes_co2_only_by_moving_the_centers(moves):
    moved = moves[moves["sites_change"]]
    prices = moved[moved["parameter"].str.contains("rate|price|exponent")]
    assert (prices["kept_co2_change"] == 0).all() and prices["co2_change"].any()
    dots = plot_sensitivity(moves).axes[1].lines[0].get_xdata()
    assert sorted(dots) == pytest.approx(sorted(100 * moved["co2_change"]))


def test_a_table_that_a_release_stored_is_still_drawn(moves):
    stored = moves.drop(columns=["kept_cost_change", "kept_co2_change"])
    widest = max(bar.get_width() for bar in plot_sensitivity(stored).axes[0].patches)
    assert widest == pytest.approx(100 * moves["cost_change"].max())


def test_every_number_among_the_parameters_is_moved():
    assert vars(lm.Parameters()).keys() - LABELS.keys() == {"land_curve"}


def test_a_move_that_leaves_no_plan_is_shown(toy):
    limit = lm.Parameters(center_capacity_t=1.1 * toy.demand.sum())
    table = lm.Scenario(centers=1, parameters=limit).sensitivity(toy)
    row = table.set_index(["parameter", "direction"]).loc[("center_capacity_t", "down")]
    assert np.isnan(row["cost_change"]) and row["names"].startswith("No plan")
    labels = plot_sensitivity(table).axes[0].get_yticklabels()
    assert "Greatest center size" in [label.get_text() for label in labels]


@pytest.mark.parametrize("step", [0, 1, 20, -0.1, "0.2"])
def test_a_bad_step(toy, step):
    with pytest.raises(ValueError, match="step must"):
        lm.Scenario().sensitivity(toy, step)


def test_an_effect_that_nothing_changes_has_no_scale():
    towns = pd.DataFrame({"id": ["A", "B"], "x_km": [0, 10], "y_km": 0, "demand": [5, 9]})
    co2 = plot_sensitivity(lm.Scenario(centers=2).sensitivity(lm.read_region(towns))).axes[1]
    assert co2.get_title() == "No parameter changes it" and co2.get_xticks().tolist() == [0]
