"""An edited region gets the checks that its tables would get from a fresh read, and the same answer."""

import copy
import pickle
import warnings
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

import locmodel as lm

TABLES = "zones", "supplies", "commodities", "flows", "distances"
ZONES = list("ABCDE")


def sample(seed, coordinates=("lat", "lon")):
    """Every table with every column that the model reads. Only A, B and C have roads of their own."""
    rng = np.random.default_rng(seed)

    def places(ids):
        points = {axis: 35 + rng.random(len(ids)) for axis in coordinates}
        return pd.DataFrame({"id": ids, "name": [f"Place {key}" for key in ids], **points})

    flows = pd.DataFrame(product("ST", ZONES, "KL"), columns=["supply", "zone", "commodity"])
    flows["tons"] = rng.uniform(1, 9, len(flows))
    legs = [(a, b) for a, b in [*product("ABC", ZONES), *product("ST", "ABC")] if a != b]
    center = [(f"center_{axis}", 35.5) for axis in coordinates]
    return lm.read_region(
        places(ZONES).assign(
            demand=flows.groupby("zone")["tons"].sum().to_numpy(),
            candidate=[True, True, True, False, False],
            land_price=[9, np.nan, 30, 4, 4],
            capacity_t=[500, np.nan, 500, 500, 500],
            minimum_t=[1, np.nan, 1, 1, 1],
        ),
        supplies=places(["S", "T"]),
        commodities=pd.DataFrame(
            {"id": ["K", "L"], "name": ["Coal", "Lime"], "transport_cost": 50, "delivery_cost": 400}
        ),
        flows=flows,
        distances=pd.DataFrame(legs, columns=["from", "to"]).assign(
            km=rng.uniform(150, 200, len(legs))
        ),
        settings=pd.DataFrame([*center, ("currency", "yen")], columns=["key", "value"]),
    )


def read_again(region, **changes):
    tables = {name: getattr(region, name) for name in TABLES} | changes
    return lm.read_region(**tables, settings=region.settings)


def answer(make_region):
    """Every array that a solver sees, or None if the region is refused."""
    try:
        problem = lm.carbon_problem(make_region(), yen_per_t=1e6)
    except ValueError:
        return None
    names = "operating", "volume", "candidate", "capacity", "minimum"
    arrays = [problem.serve[:, problem.candidate].ravel(), *(getattr(problem, n) for n in names)]
    return np.concatenate(arrays)


def edits(cells, row):
    """Values for one cell: first those that are fine in it, then those that may not be."""
    if cells.dtype == bool:
        return [], [not cells[row], None, "perhaps", 2]
    if cells.dtype.kind == "f":
        return [np.nan_to_num(cells[row], nan=7) * 1.1], [0, -1, 999, np.nan, np.inf, "many"]
    return [], [cells[(row + 1) % len(cells)], "Z", "", None]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize(("seed", "axes"), [(0, ("lat", "lon")), (1, ("x_km", "y_km")), (2, ())])
def test_any_edit_is_refused_or_gives_what_a_fresh_read_gives(table, seed, axes):
    region, rng = sample(seed, axes), np.random.default_rng(seed)
    original, outcomes = getattr(region, table), set()
    for column in original:
        row = int(rng.integers(len(original)))
        fine, doubtful = edits(original[column], row)
        for value in [*fine, *doubtful]:
            cells = original[column].tolist()
            cells[row] = value
            edited = replace(region, **{table: original.assign(**{column: cells})})
            got = answer(lambda: edited)  # noqa: B023
            case = f"{table}.{column}[{row}] = {value!r}"
            outcomes.add(got is None)
            if got is None:
                assert value not in fine, case
                continue
            changes = {}
            if column == "demand":  # an edit scales the flows, where a file's flows win
                own = region.flows["zone"] == ZONES[row]
                scale = np.where(own, value / original["demand"][row], 1)
                changes["flows"] = region.flows.assign(tons=region.flows["tons"] * scale)
            if column == "capacity_t":  # a file says "no limit" with a blank
                changes["zones"] = edited.zones.replace(np.inf, np.nan)
            if table == "flows":  # an edit adds up flows that a file must give in one row
                changes["flows"] = edited.flows.groupby(list(original)[:3], as_index=False).sum()
            fresh = answer(lambda: read_again(edited, **changes))  # noqa: B023
            assert fresh is not None, case
            np.testing.assert_allclose(got, fresh, rtol=1e-12, err_msg=case)
    assert outcomes == {True, False}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("table", TABLES)
def test_a_dropped_column_is_named_or_has_its_default(table):
    region = sample(0)
    for column in getattr(region, table):
        edited = replace(region, **{table: getattr(region, table).drop(columns=column)})
        try:
            lm.cost_problem(edited)
        except ValueError as error:
            assert "missing" in str(error), column
        else:
            np.testing.assert_allclose(answer(lambda: edited), answer(lambda: read_again(edited)))  # noqa: B023


@pytest.mark.filterwarnings("ignore")
def test_a_new_candidate_does_not_open_on_straight_lines():
    region = sample(0)
    region.zones["candidate"] = True
    with pytest.raises(ValueError, match="distance from 'D' to 'E' is missing"):
        lm.cost_problem(region)


@pytest.mark.parametrize("fit", ["all", "blind", "none"])
def test_tokyo_read_again_with_its_settings_is_the_same(fit):
    tokyo = lm.load_tokyo(fit)
    with warnings.catch_warnings(action="error"):
        again = read_again(tokyo)
        assert lm.cost_problem(again).fingerprint == lm.cost_problem(tokyo).fingerprint
    assert again.label == tokyo.label


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_copied_plan_cannot_be_changed(toy, clone):
    plan = lm.rmln(lm.cost_problem(toy), 2, starts=5)
    twin = clone(plan)
    owners = twin, twin.problem, twin.freight
    arrays = [v for owner in owners for v in vars(owner).values() if isinstance(v, np.ndarray)]
    assert len(arrays) > 12 and not any(array.flags.writeable for array in arrays)
    for name in ("operating", "exponent", "freight"):
        with pytest.raises(AttributeError, match="cannot be changed"):
            setattr(twin.problem, name, 0)
    assert twin.value == pytest.approx(twin.score()["total_yen"])
