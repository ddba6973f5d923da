"""`solve`: local search for good plans, a Lagrangian bound, and branching to close the gap.

A swap search finds a good plan. It exchanges one open site for a closed one while that lowers the
total, then perturbs the plan and descends again. For a lower bound, we relax the rule that each zone
is served once, and put a price on each zone instead. Each site then chooses its zones alone, which
gives its reduced cost, and subgradient steps on the prices raise the bound. Reduced costs rule some
sites in or out. Where a gap remains, we branch on a site, or else on the center of one zone.

Under the nearest rule the bound is weaker, since it lets a zone pass an open center by. But a set of
sites is then a whole plan, so the last few sets can be listed and tried. Throughout this folder,
"rent" is short for a center's operating cost, and "work" is a count of matrix entries visited. We
count work, and not seconds, so that the same call always gives the same answer.

Read the files in this order:

1. solver.py: `solve`, which runs the search and then the tree.
2. swap.py: the local search, and the best plan so far.
3. relaxation.py: one round of subgradient steps.
4. branch.py: the branch-and-bound tree. Its tuning numbers, and the relaxation's, are in tuning.py.

The compiled inner loops read the arrays of costs.py. For the search they are swap_kernel.py, then
reassign_kernel.py and anneal_kernel.py for the cheapest rule. For the bound they are bound_kernel.py,
subset_kernel.py for one site's choice, and sets_kernel.py for the listing. limits.py explains why
limits on size cannot be met.
"""

from .branch import Tree
from .limits import NoPlan
from .solver import EFFORT, solve
from .swap import RULES, Search, swap_search

__all__ = ["EFFORT", "RULES", "NoPlan", "Search", "Tree", "solve", "swap_search"]
