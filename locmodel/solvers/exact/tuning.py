"""The tuning numbers of the bound and the tree, each with its reason.

They were chosen by trial on Tokyo, OR-Library, TSPLIB and the capacitated instances. They affect
how soon a gap closes, and never whether a bound is valid.
"""

# Subgradient steps. A round is a run of steps, after which the tree looks at the result.
STEPS = 40
CORE_STEPS = 80  # on a large problem each round ends with a pass over all the sites, which is slow
DIRECTION_WEIGHTS = 0.8, 0.2  # of the last direction and the new subgradient: a mean damps zigzags
SUBGRADIENT_WEIGHT = 0.1  # in a step's norm, so that a direction near zero gives no huge step
# The first step's length, as a fraction of the way to the target, and its factor after each stall.
STEP_LENGTH = 1.0, 0.6
# With an operating cost, a site takes its zones all together or not at all. If they are hundreds, a
# full step throws the prices further than the next step can bring them back.
SHORT_STEP_LENGTH = 0.3, 0.45
MANY_ZONES_PER_CENTER = 80
TARGET_WITHOUT_A_PLAN = 1.3  # times the bound: the steps need a target, and no plan gives one yet

# A price moves in proportion to its zone's mean cost, so that large and small zones converge together.
SAMPLED_SITES = 1000  # enough to estimate that mean
NO_ROUTE_FACTOR = 300  # a cost this many times a zone's price only stands for "no route"
LEAST_SCALE = 1e-4  # of the mean, so that a zone with no demand can still change its price
# In one round a price may rise by these fractions of its excess over the zone's least cost, and of
# its scale. Pairs that cost more than that cannot be picked, so they need not be listed.
PRICE_RISE = 0.3, 0.2
# The larger of these is listed at a time, to save memory.
MOST_PAIRS, PAIRS_PER_ZONE = 1_000_000, 120
# The core has at least so many sites for each center, so that it has a choice.
CORE_SITES_PER_CENTER = 3

# A round stalls if it closes less than this fraction of the gap. After so many stalls we branch.
# The root's prices serve the whole tree, so it gets more patience.
ROOT_PATIENCE, NODE_PATIENCE = (0.02, 10), (0.15, 2)
USE_MEMORY = 0.5  # the weight of earlier rounds, in the mean of how often a site has opened

# Branching. Under the cheapest rule we branch on the site whose use is nearest to about 0.57, since
# closing a site that is mostly used raises the bound more than opening it does.
CLOSING_WEIGHT = 1.3
LEAST_DOUBT = 0.1  # a use that is nearer than this to a whole number is not worth a branch
# Under the nearest rule we try the remaining sets of sites one by one, if that visits at most so
# many zones in all. It then takes about as long as two branches.
LISTING_WORK = 18_000_000
LEAST_ZONES = 100  # a set takes about as long as this many zones, however few there are
MOST_DISTANCES = 4e6  # that the listing may copy

# Plans made from the relaxation's choices.
LEAST_ODDS = 0.3  # a site's use is multiplied by a random number from this to 1, so that plans vary
SWAP_SITES, SWAP_SITES_PER_CENTER = 100, 4  # swaps try the max(100, 4 × centers) most used
EXTRA_DESCENTS = 3  # from the best plan, at each node below the root
KICKS_PER_CENTER = 10  # of annealing, under the cheapest rule with limits on size
LONG_ANNEAL_CHANCE, LONG_KICKS_PER_CENTER = 0.2, 50  # now and then, a longer run from the best plan

# Estimates of work, in matrix entries visited. They share the effort between the bound and the search.
ROUND_WORK, DESCENT_WORK = 2e5, 5e5  # the Python around a round, and around a descent
CONCAVE_PAIR_WORK = 5  # in a step, for a pair that must be sorted
ZONE_WORK = 20  # and for a zone's new price
DESCENT_PASSES = 3  # over its sites, before a descent is stuck
LIMITED_DESCENTS = 3  # a descent is repeated at higher penalties until the limits hold
