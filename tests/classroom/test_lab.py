import _thread
import threading
import time

import pytest
from conftest import brute_force

from locmodel.classroom.challenge import Challenge, judge
from locmodel.classroom.lab import Lab
from locmodel.classroom.time_limit import EndlessError


@pytest.fixture
def lab(toy):
    return Lab(toy, 2)


def test_the_challenge_names_the_winner(lab):
    best, poor = tuple(lab.optimum.names), tuple(lab.plan([0, 1]).names)
    assert judge(lab, best, poor).endswith("You win! No plan is better.")
    assert judge(lab, poor, best).endswith("Try moving a center.")
    assert judge(lab, poor, poor).endswith("A draw.")


def test_the_challenges_map_speaks_of_tonne_km(lab):
    challenge = Challenge(lab, rival=[0, 1])
    challenge.places.value = tuple(lab.region.zones["id"][:2])
    shown = str(challenge.map.view)
    assert "tonne-km" in shown and "demand ×" not in shown


def test_the_lab_measures_against_the_optimum(lab):
    assert lab.optimum.value == pytest.approx(brute_force(lab.problem, 2, "nearest"))
    lab.run(lambda cost, p, rng: [0, 1], seeds=2)
    gap = 100 * (lab.cost[:, :2].min(axis=1).sum() / lab.optimum.value - 1)
    assert gap > 0 and lab.results["<lambda>"]["gap"].tolist() == pytest.approx([gap, gap])


def test_a_function_defined_again_is_measured_again(lab):
    assert lab.worst(lambda *_: [0, 1]) == [0, 1]
    assert lab.worst(lambda *_: [2, 3]) == [2, 3]


@pytest.mark.parametrize(
    "answer, message",
    [([0], "2 sites are wanted"), ([1, 1], "twice"), ([0, 8], "got 8"), (None, "list")],
)
def test_an_answer_that_is_no_plan(lab, answer, message):
    with pytest.raises(ValueError, match=message):
        lab.run(lambda *_: answer)


def test_an_endless_heuristic_is_stopped(lab):
    def spin(cost, p, rng):
        while True:
            pass

    lab.patience, before = 0.05, set(threading.enumerate())
    with pytest.raises(EndlessError, match=r"spin: .* was stopped"):
        lab.run(spin)
    assert set(threading.enumerate()) <= before


def test_an_interrupt_ends_a_heuristic_at_once(lab):
    """`interrupt_main` sends no signal, so here too it cannot wake a wait, as on Windows."""

    def spin(cost, p, rng):
        time.sleep(0.2)  # until the caller waits
        _thread.interrupt_main()
        for _ in range(1000):
            time.sleep(0.01)
        finished.append(True)

    finished = []
    with pytest.raises(KeyboardInterrupt):
        lab.run(spin)
    assert not finished


def test_a_center_in_every_zone_has_no_gap(toy):
    assert Lab(toy, 8).gap(range(8)) == 0
