"""How a plan shows itself."""

from dataclasses import replace

import pytest

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error")


def test_a_printed_plan_names_its_tokyo_and_its_token_centers():
    problem = lm.cost_problem(lm.load_tokyo("all"))
    real, padded = (lm.rmln(problem, centers, starts=200) for centers in (3, 20))
    assert padded.tokens.tolist() == padded.sites[padded.shares < 0.01].tolist() != []
    assert padded.token_minimum >= problem.handled(padded.assignment)[padded.tokens].max()
    for shown in (repr, lm.Solution._repr_html_):
        assert "Token centers" in shown(padded) and "Token centers" not in shown(real)
        assert "Tokyo fitted to all claims" in shown(real)
    assert 'load_tokyo("all")' in repr(lm.load_tokyo())


def test_the_gap_is_a_share_of_the_value(toy):
    plan = lm.evaluate(lm.cost_problem(toy), [0])
    assert replace(plan, bound=0.75 * plan.value).gap == pytest.approx(0.25)
