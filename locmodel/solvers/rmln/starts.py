"""The random sites from which each start begins."""

from typing import Any

from ...checks import Ints
from ..jit import U, step

GOLDEN_RATIO = U(0x9E3779B97F4A7C15)  # 2**64 / φ: its multiples spread evenly over 64 bits


@step
def _scramble(x: Any) -> Any:
    """The output function of the SplitMix64 generator (Steele, Lea and Flood, 2014)."""
    x = (x ^ (x >> U(30))) * U(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> U(27))) * U(0x94D049BB133111EB)
    return x ^ (x >> U(31))


@step
def below(random_bits: Any, limit: int) -> Any:
    """Turn 64 random bits into a whole number from 0 to limit - 1, with no division."""
    return ((random_bits >> U(32)) * U(limit)) >> U(32)


@step
def draw(sites: Ints, fixed: Ints, pool: Ints, seed: int, start: int) -> None:
    """Fill `sites` with the fixed ones and a uniform sample of the pool (Floyd's method).

    The sample depends on the seed, the size and the start's number, and on no earlier start.
    """
    state = _scramble(_scramble(_scramble(U(seed)) + U(len(sites))) + U(start))
    for s in range(len(fixed)):
        sites[s] = fixed[s]
    for s in range(len(fixed), len(sites)):
        top = len(pool) - len(sites) + s
        state += GOLDEN_RATIO
        site = pool[below(_scramble(state), top + 1)]
        taken = False
        for earlier in range(s):
            taken |= sites[U(earlier)] == site
        sites[s] = pool[top] if taken else site
