import pandas as pd
import pytest
from conftest import ROOT, random_region

import locmodel as lm
from locmodel.replication import best_after, figure_9, table_2


@pytest.fixture(scope="module")
def problem():
    return lm.cost_problem(random_region(1, 60))


def test_table_2_lists_each_start_that_beats_all_before_it(problem):
    ends = pd.Series({k: lm.replay(problem, 9, k)[-1].value for k in range(1, 61)})
    records = ends.round(4).cummin().drop_duplicates()
    table = table_2(lm.rmln(problem, 9, 60))
    assert len(records) > 2 and table["start"].tolist() == records.index.tolist()
    assert table["percent"].tolist() == pytest.approx((100 * records / records.min()).tolist())
    with pytest.raises(ValueError, match="make it with rmln"):
        table_2(lm.evaluate(problem, [5]))


def test_best_after_is_what_a_shorter_run_returns(problem):
    run = lm.rmln(problem, 4, 200, neighbourhood="none")
    for starts in 1, 8, run.history[2].start - 1, run.history[2].start:
        short = lm.rmln(problem, 4, starts, neighbourhood="none")
        assert best_after(run, starts).sites.tolist() == short.sites.tolist()


def test_figure_9_has_one_base_and_names_it(problem):
    runs = {name: lm.rmln(problem, 4, 20, neighbourhood=name) for name in ("nearest", "none")}
    table, figure = figure_9(runs, 20)
    percent = table.groupby(["search", "starts"])["percent"].first()
    assert percent["none"].index.tolist() == [1, 8, 20]
    assert percent["nearest", 20] == 100
    assert percent["none", 20] == pytest.approx(100 * runs["none"].value / runs["nearest"].value)
    assert f"100% is {runs['nearest'].value:,.0f}" in figure.get_suptitle()
    assert len(figure.axes) == 6


def test_a_region_without_coordinates_gets_the_tables_and_no_maps():
    region = lm.read_region(ROOT / "tests/files/inputs/no-coordinates/region")
    run = lm.rmln(lm.distance_problem(region), len(region.zones), 50)
    table, figure = figure_9({"RMLN": run}, 50)
    assert figure is None and len(table) == 3 * len(region.zones)
    assert table_2(run)["percent"].tolist() == [100]  # though the best plan costs 0
