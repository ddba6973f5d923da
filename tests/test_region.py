"""A region's tables: an edit counts, or is refused."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from towns import TOWNS, priced

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def region():
    return lm.read_region(TOWNS)


def best(region):
    return lm.solve(lm.cost_problem(region), 1)


def test_edits_to_the_zones_count(region):
    region.zones.loc[3, "demand"] = 50
    fresh = lm.read_region(TOWNS.assign(demand=[1, 9, 1, 50]))
    assert region.demand.tolist() == [1, 9, 1, 50]
    assert best(region).names == ["D"] and best(region).score() == best(fresh).score()
    region.zones["candidate"] = [True, False, False, False]
    assert best(region).names == ["A"]
    assert best(replace(fresh, zones=fresh.zones.assign(demand=[9, 0, 0, 0]))).names == ["A"]


def test_an_edited_demand_scales_a_zones_flows(toy):
    grown = replace(toy, zones=toy.zones.assign(demand=2 * toy.demand))
    assert best(grown).value == pytest.approx(2 * best(toy).value)
    assert lm.Scenario(core_growth=1, suburb_growth=1).solve(grown).value == pytest.approx(
        4 * lm.Scenario().solve(toy).value
    )


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda z: z.assign(candidate=["yes", "no", "no", "no"]), "True or False.*'yes'"),
        (lambda z: z.assign(candidate=[1, 1, 1, np.nan]), "True or False.*nan"),
        (lambda z: z.assign(demand=[1, np.nan, 1, 1]), r"demand\[1\]"),
        (lambda z: z.iloc[1:], "unknown zone: '1'"),
        (lambda z: pd.concat([z, z.iloc[:1]]), "two zones have the id '1'"),
        (lambda z: pd.concat([z, z.iloc[:1].assign(id="9")]), "'9' has demand but no flows"),
    ],
)
def test_edits_that_cannot_count_are_refused(region, edit, message):
    with pytest.raises(ValueError, match=message):
        best(replace(region, zones=edit(region.zones)))


def test_a_result_does_not_change():
    region = priced("yen")
    plan = best(region)
    before = repr(plan), plan.zones().to_csv(), lm.expand(plan).cost_yen()
    region.zones.iloc[:] = region.zones.iloc[::-1].to_numpy()
    region.flows["tons"] *= 2
    region.commodities["delivery_cost"] = 1.0
    assert (repr(plan), plan.zones().to_csv(), lm.expand(plan).cost_yen()) == before
    assert best(region).names == ["B"]
    for array in (
        plan.sites,
        plan.assignment,
        plan.problem.candidate,
        region.demand,
        region.candidate,
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_the_middle_of_a_region_across_180_degrees():
    islands = pd.DataFrame({"name": list("WME"), "lat": -17, "lon": [179, 180, -179], "demand": 1})
    assert lm.read_region(islands).km_from_center()[1] == pytest.approx(0, abs=1e-6)
