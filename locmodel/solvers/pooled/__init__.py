"""The equations as printed, in which freight may split and pool."""

from .plan import TOLERANCE, PooledPlan
from .solver import VERSION, replay_pooled, solve_pooled

__all__ = ["TOLERANCE", "VERSION", "PooledPlan", "replay_pooled", "solve_pooled"]
