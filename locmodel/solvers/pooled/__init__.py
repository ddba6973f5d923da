"""`solve_pooled`: the equations as printed, in which freight may split and pool between centers.

At given sites, with each operating cost replaced by a tangent, the best flows are a linear program.
The search alternates between routing the freight so and moving the centers to it. For a lower
bound, we put a price on constraints (2) and (3), which say that each supply point ships all its
freight and each zone gets all its demand. Each site then buys and sells freight on its own,
and subgradient steps on the prices raise the bound. We branch on which sites open,
and then on the range of a site's volume, over which a chord bounds its concave cost from below.

Read solver.py, search.py, bound.py and tree.py, in that order. kernel.py is one site's subproblem,
compiled, and plan.py is the result. "Rent" is short for operating cost. The linear program is
`equations.Network.route`.

The method follows `exact`, and the two share their fixing rule in ../lagrange.py. They keep separate
trees and steps, because here a price belongs to a commodity at a place, and a node holds ranges of volume.
"""

from .plan import TOLERANCE, PooledPlan
from .solver import VERSION, replay_pooled, solve_pooled

__all__ = ["TOLERANCE", "VERSION", "PooledPlan", "replay_pooled", "solve_pooled"]
