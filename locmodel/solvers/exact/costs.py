"""A problem as the kernels read it."""

from typing import NamedTuple

import numpy as np

from ...checks import Floats
from ...problem import ROUNDING, Problem
from ..jit import power, step

EPSILON = 1e-13  # the fraction of all volume that rounding may leave in an emptied center


class Costs(NamedTuple):
    serve: Floats  # [j, l]: a site's zones lie side by side, unlike Problem.serve
    operating: Floats  # [j] times volume ** exponent
    volume: Floats  # [l]
    exponent: float
    least: Floats  # [j] the minimum and the capacity, widened by the allowance for rounding
    most: Floats


def costs_of(problem: Problem) -> Costs:
    serve, operating = np.empty(problem.serve.shape[::-1]), problem.operating.copy()
    for first in range(0, len(problem.serve), 128):  # in blocks that fit the processor's cache
        zones = slice(first, first + 128)
        serve[:, zones] = problem.serve[zones].T
        if problem.exponent == 1:  # a linear operating cost is part of the cost of serving
            serve[:, zones] += np.outer(operating, problem.volume[zones])
    if problem.exponent == 1:
        operating[:] = 0
    least, most = problem.minimum * (1 - ROUNDING), problem.capacity * (1 + ROUNDING)
    return Costs(serve, operating, problem.volume.copy(), problem.exponent, least, most)


@step
def excess(volume: float, least: float, most: float) -> float:
    """By how much a center's volume lies outside its limits. An empty center has none."""
    return max(volume - most, least - volume, 0.0) if volume > 0 else 0.0


@step
def penalised_rent(costs: Costs, j: int, volume: float, penalty: float) -> float:
    """Site j's operating cost at this volume, plus the penalty for each tonne outside its limits."""
    rent = costs.operating[j] * power(volume, costs.exponent)
    return rent + penalty * excess(volume, costs.least[j], costs.most[j]) if penalty else rent
