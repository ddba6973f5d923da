"""The paper's checkable claims, and the rule by which each is judged.

Tolerances and shape rules were fixed before any fit, and must not follow the results. A claim's
role is its part in the blind fit; the fit to all the claims has seen every one of them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ..solution import Solution

SIZES = range(1, 21)
Plans = Mapping[tuple[str, int], Solution]  # by objective ("cost" or "co2") and number of centers

# The paper's Table 2: the start, and 100 × the least cost so far / the best cost.
TABLE_2 = {
    1: 128.56, 2: 121.53, 3: 117.27, 4: 110.81, 6: 107.41, 8: 106.08, 33: 105.41, 40: 102.10,
    811: 102.07, 2552: 101.72, 3348: 101.13, 6019: 100.97, 12396: 100.95, 16345: 100.87,
    38461: 100.72, 50034: 100.56, 347271: 100.45, 365258: 100.42, 507773: 100.21, 1108748: 100.00,
}  # fmt: skip


@dataclass(frozen=True)
class Curves:
    """Each model's cost and CO2, by number of centers."""

    cmp_cost: dict[int, float]
    cmp_co2: dict[int, float]
    co2mp_cost: dict[int, float]
    co2mp_co2: dict[int, float]

    @classmethod
    def of(cls, plans: Plans) -> "Curves":
        """From plans by model and number of centers, such as `plans["co2", 4]`."""
        return cls.of_scores({key: plans[key].score() for key in sorted(plans)})

    @classmethod
    def of_scores(cls, scores: Mapping[tuple[str, int], dict[str, float]]) -> "Curves":
        def curve(objective: str, part: str) -> dict[int, float]:
            return {u: score[part] for (model, u), score in scores.items() if model == objective}

        return cls(
            cmp_cost=curve("cost", "total_yen"),
            cmp_co2=curve("cost", "co2_t"),
            co2mp_cost=curve("co2", "total_yen"),
            co2mp_co2=curve("co2", "co2_t"),
        )

    def premium(self, u: int) -> float:
        """The percentage by which CO2MP's plan of `u` centers costs more than CMP's."""
        return rise(self.cmp_cost[u], self.co2mp_cost[u])

    def saving(self, u: int) -> float:
        """The percentage by which CO2MP's plan of `u` centers emits less than CMP's."""
        return -rise(self.cmp_co2[u], self.co2mp_co2[u])


def rise(base: float, other: float) -> float:
    """The percentage by which `other` exceeds `base`."""
    return 100 * (other / base - 1)


def least(curve: dict[int, float]) -> int:
    """The smallest number of centers that reaches the curve's minimum."""
    minimum = min(curve.values()) * (1 + 1e-9)  # equal plans may differ by rounding
    return min(u for u, value in curve.items() if value <= minimum)


def _steps(curve: dict[int, float], first: int, last: int) -> list[float]:
    """The percentage by which each further center raises the curve, from `first` to `last`."""
    return [rise(curve[u], curve[u + 1]) for u in range(first, last)]


def _falls_sharply_to_four(co2: dict[int, float]) -> bool:
    return rise(co2[1], co2[4]) <= -20


def _cmp_cost_falls_then_rises(curves: Curves) -> bool:
    cost = curves.cmp_cost
    falls = all(step < 0 for step in _steps(cost, 1, 3))
    gradual = all(-0.25 <= step <= 3 for step in _steps(cost, 3, 20))
    return falls and gradual and cost[20] > cost[4]


def _cmp_co2_falls_then_is_stable(curves: Curves) -> bool:
    co2 = curves.cmp_co2
    stable = all(abs(rise(co2[4], co2[u])) <= 10 for u in range(5, 21))
    return _falls_sharply_to_four(co2) and stable


def _co2mp_co2_falls_then_slows(curves: Curves) -> bool:
    co2 = curves.co2mp_co2
    early_fall = (co2[1] - co2[4]) / (4 - 1)  # for each center added
    late_fall = (co2[4] - co2[20]) / (20 - 4)
    steady = all(step <= 0.5 for step in _steps(co2, 4, 20))
    return _falls_sharply_to_four(co2) and 0 < late_fall <= early_fall / 3 and steady


def rise_to_nine(curves: Curves) -> float:
    """The most by which either model's cost at 5 to 9 centers exceeds its cost at 4, in percent."""
    costs = curves.cmp_cost, curves.co2mp_cost
    return max(rise(cost[4], cost[u]) for cost in costs for u in range(5, 10))


@dataclass(frozen=True)
class Claim:
    text: str
    paper: float  # a percentage, a number of centers, or True for the shape of a curve
    tolerance: float  # in percentage points; 0 asks for the same value
    role: str  # its part in the blind fit
    measure: Callable[[Curves], float]
    rule: str = ""  # what a shape must meet, in words
    needs: int = 4  # the curves must reach this number of centers

    @property
    def printed(self) -> str:
        """The paper's value, to the digits that it gives."""
        return f"{self.paper:g}%" if self.tolerance else self.show(self.paper)

    @property
    def criterion(self) -> str:
        """What a measured value must meet to agree, in words."""
        if self.rule:
            return self.rule
        return f"within {self.tolerance:g} points" if self.tolerance else "exact"

    def agrees(self, value: float) -> bool:
        return bool(abs(float(value) - self.paper) <= self.tolerance)

    def show(self, value: float) -> str:
        if self.rule:
            return "holds" if value else "fails"
        if not self.tolerance:
            return f"{value:.0f}"
        return f"{value:z.2f}%" if self.tolerance < 1 else f"{value:z.1f}%"


def _premium(centers: int, paper: float, tolerance: float, role: str) -> Claim:
    text = f"CO2MP's extra cost over CMP, at {centers} centers"
    return Claim(text, paper, tolerance, role, lambda c: c.premium(centers), needs=centers)


def _saving(centers: int, paper: float, tolerance: float, role: str) -> Claim:
    text = f"CO2MP's CO2 saving over CMP, at {centers} centers"
    return Claim(text, paper, tolerance, role, lambda c: c.saving(centers), needs=centers)


FITTED, HELD_OUT, IMPLIED = "fitted", "held out", "held out, partly implied by the fit"

CLAIMS = {
    "cheapest": Claim(
        "CMP: the cheapest number of centers", 3, 0, FITTED, lambda c: least(c.cmp_cost)
    ),
    "cost_4_over_3": Claim(
        "CMP: extra cost of a fourth center", 0.3, 0.3, FITTED,
        lambda c: rise(c.cmp_cost[3], c.cmp_cost[4]),
    ),
    "co2_4_under_3": Claim(
        "CMP: CO2 saved by a fourth center", 11.3, 2, FITTED,
        lambda c: -rise(c.cmp_co2[3], c.cmp_co2[4]),
    ),
    "premium_3": _premium(3, paper=19.3, tolerance=3, role=FITTED),
    "premium_4": _premium(4, paper=13.3, tolerance=3, role=FITTED),
    "saving_3": _saving(3, paper=15.0, tolerance=3, role=FITTED),
    "saving_4": _saving(4, paper=13.9, tolerance=3, role=FITTED),
    "premium_20": _premium(20, paper=17.1, tolerance=5, role=HELD_OUT),
    "saving_20": _saving(20, paper=41.1, tolerance=5, role=HELD_OUT),
    "co2mp_cheapest": Claim(
        "CO2MP: the cheapest number of centers", 4, 0, IMPLIED, lambda c: least(c.co2mp_cost),
        needs=5,
    ),
    "cmp_cost_shape": Claim(
        "CMP: cost falls until 3 centers, then rises gradually", True, 0, IMPLIED,
        _cmp_cost_falls_then_rises,
        "falls at each step to 3; each later step is −0.25% to +3%; higher at 20 than at 4",
        needs=20,
    ),
    "cmp_co2_shape": Claim(
        "CMP: CO2 falls sharply until 4 centers, then is stable", True, 0, IMPLIED,
        _cmp_co2_falls_then_is_stable,
        "at least 20% lower at 4 than at 1; within 10% of that from 5 to 20",
        needs=20,
    ),
    "co2mp_co2_shape": Claim(
        "CO2MP: CO2 falls sharply until 4 centers, then gradually", True, 0, IMPLIED,
        _co2mp_co2_falls_then_slows,
        "at least 20% lower at 4 than at 1; then falls a third as fast or less; no step up of 0.5%",
        needs=20,
    ),
    "four_to_nine": Claim(
        "Both models: cost rises little from 4 to 9 centers", True, 0, IMPLIED,
        lambda c: rise_to_nine(c) <= 5,
        "in both models, at most 5% above the cost at 4",
        needs=9,
    ),
}  # fmt: skip

# The six fitted percentages. Each needs only the plans of 3 and 4 centers.
PERCENTAGES = {k: c for k, c in CLAIMS.items() if c.role == FITTED and c.tolerance}


def measure(plans: Plans, claims: Mapping[str, Claim] = CLAIMS) -> dict[str, float]:
    """The value of each claim on these plans, under its key in `CLAIMS`."""
    curves = Curves.of(plans)
    return {key: float(claim.measure(curves)) for key, claim in claims.items()}


def smallest_share(plans: Plans) -> float:
    """The share of the volume in the smallest territory of either model's four centers."""
    return min(float(plans[model, 4].shares.min()) for model in ("cost", "co2"))
