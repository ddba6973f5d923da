"""Our reconstruction of the paper's region."""

from .build import build_tokyo, fitted_demand, load_tokyo
from .demand import COMMODITIES, TOTAL_DEMAND_T, Demand
from .municipalities import verify

__all__ = [
    "COMMODITIES",
    "TOTAL_DEMAND_T",
    "Demand",
    "build_tokyo",
    "fitted_demand",
    "load_tokyo",
    "verify",
]
