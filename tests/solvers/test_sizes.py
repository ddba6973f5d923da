"""One problem solved for each number of centers."""

import numpy as np
import pytest

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_sweep_that_stops_short_of_the_cheapest_number_warns():
    problem = lm.Problem(100 * (1 - np.eye(4)), operating=np.ones(4))  # each center pays its way
    with pytest.warns(UserWarning, match="more may be cheaper"):
        lm.sweep(problem, [1, 2, 3], method="solve")
    assert len(lm.sweep(problem, method="solve")) == 4
    assert len(lm.sweep(problem, method="solve", forbidden=[0])) == 3  # no site is left to open
