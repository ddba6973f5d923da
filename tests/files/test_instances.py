"""The field's benchmark files. Each optimum here can be checked by hand."""

import pytest

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
GRAPH = " 4 3 1\n 1 2 7\n 2 3 4\n 2 4 6\n"
CAPACITATED = " 1 9\n 3 2 10\n 1 0 0 6\n 2 0 9 3\n 3 40 0 6\n"
TSPLIB = "NAME : three\nDIMENSION: 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"
TSPLIB += "1 0 0\n2 1.0e+00 1\n3 4 5\nEOF\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "instance.txt").write_text(text)
        return lm.read_instance(tmp_path / "instance.txt", **options)

    return read


def test_a_p_median_works_with_both_solvers(read):
    problem, centers = read(GRAPH)
    for plan in lm.solve(problem, centers), lm.rmln(problem, centers, 10):
        assert (plan.sites.tolist(), plan.value) == ([1], 7 + 4 + 6)


def test_the_last_of_a_repeated_edge_counts(read):
    problem, centers = read(GRAPH.replace("4 3 1", "4 4 1") + " 2 1 9\n")
    assert lm.solve(problem, centers).value == 9 + 4 + 6


def test_a_capacitated_file_of_one_problem_or_of_many(read):
    assert lm.solve(*read(CAPACITATED)).value == 9
    many = " 2\n" + CAPACITATED + CAPACITATED.replace("0 9 3", "0 8 3")
    assert lm.solve(*read(many, number=2)).value == 8
    with pytest.warns(UserWarning, match="holds 2 problems.*number="):
        assert lm.solve(*read(many)).value == 9
    with pytest.raises(ValueError, match="between 1 and 2"):
        read(many, number=3)


def test_tsplib_is_rounded_down_unless_told(read):
    problem, centers = read(TSPLIB)
    assert centers is None and lm.rmln(problem, 1, 10).value == 1 + 5
    assert lm.solve(read(TSPLIB, round_down=False)[0], 1).value == pytest.approx(2**0.5 + 5)


def test_a_fixed_charge_problem(read):
    text = "2 2\n{} 10.\n{} 3.\n4\n1. 9.\n5\n2.\n6.\n"
    assert lm.solve(*read(text.format("capacity", "capacity"))).value == 10 + 1 + 2
    with pytest.warns(UserWarning, match="capacities are ignored"):
        read(text.format(5, 5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GRAPH[:-7], "expected 3 rows"),
        (GRAPH.replace("2 4 6", "2 5 6"), "outside 1 to 4"),
        (GRAPH.replace("2 4 6", "1 3 6"), "no path leads from node 1 to node 4"),
        (TSPLIB.replace("EUC_2D", "GEO"), "is not a pmed"),
        ("", "is not a pmed"),
    ],
)
def test_a_bad_file(read, text, message):
    with pytest.raises(lm.RegionError, match=message):
        read(text)
