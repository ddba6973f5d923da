"""The table of claims for any region: the paper's value, the measured one, and the verdict."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..checks import Floats
from ..problem import Problem
from ..solution import Solution
from ..solvers.rmln import rmln
from .appendix_b import best_after
from .claims import CLAIMS, TABLE_2, Claim, Curves

COLUMNS = ["claim", "paper", "measured", "verdict", "rule"]
NOT_MEASURED = "not measured"
EARLY_STARTS = (1, 40)  # the rows of Table 2 that we test, besides its last
EARLY_SEEDS = range(1, 201)
WINNING_START = max(TABLE_2)


def claims_table(
    curves: Curves, runs: Sequence[Solution] = (), starts: int = 2_500_000
) -> pd.DataFrame:
    """Judge the paper's 14 claims of section 4.2, and three from its Table 2, on any region.

    Parameters
    ----------
    curves : Curves
        Both models' cost and CO2 from one center up, as from `Curves.of(plans)`.
    runs : sequence of Solution
        RMLN's results for CMP with four centers, one for each seed. The first one's cost is
        Table 2's 100%. To judge the early rows, 200 searches of 40 starts are run on its problem.
    starts : int
        The number of starts that each of those runs had.

    Returns
    -------
    DataFrame
        A row of text for each claim: `claim`, `paper`, `measured`, `verdict` and `rule`. The
        verdict is "agrees", "missed" or "not measured". With the last, `measured` says why.
    """
    if any(len(run.sites) != 4 or not run.history for run in runs):
        raise ValueError("Table 2 is about RMLN with four centers: make each run with rmln(cmp, 4)")

    rows = []
    for claim in CLAIMS.values():
        rows.append((claim.text, claim.printed, *_judge_curves(claim, curves), claim.criterion))

    for start, judged in _judge_early_starts(runs).items():
        text, paper = f"Table 2: cost after start {start}", f"{TABLE_2[start]:.2f}%"
        rows.append((text, paper, *judged, "in the middle 95% of 200 seeds"))

    text = "Table 2: winning start"
    if len(runs) > 1:
        text += f" (median of {len(runs)} seeds)"
    rows.append((text, f"{WINNING_START:,}", *_judge_winning_start(runs, starts), "within 10×"))
    return pd.DataFrame(rows, columns=COLUMNS)


def early_ranges(problem: Problem) -> dict[int, Floats]:
    """The middle 95%, over 200 seeds, of RMLN's least cost for four centers after 1 and 40 starts."""
    runs = [rmln(problem, 4, max(EARLY_STARTS), seed, workers=1) for seed in EARLY_SEEDS]
    ranges = {}
    for starts in EARLY_STARTS:
        costs = [best_after(run, starts).value for run in runs]
        ranges[starts] = np.percentile(costs, [2.5, 97.5])
    return ranges


def _judged(measured: str, agrees: bool) -> tuple[str, str]:
    return measured, "agrees" if agrees else "missed"


def _judge_curves(claim: Claim, curves: Curves) -> tuple[str, str]:
    sizes = set(curves.cmp_cost) & set(curves.co2mp_cost)
    if not sizes.issuperset(range(1, claim.needs + 1)):
        return f"needs plans of 1 to {claim.needs} centers", NOT_MEASURED
    try:
        with np.errstate(divide="raise", invalid="raise"):  # the curves may hold NumPy's floats
            value = claim.measure(curves)
    except ArithmeticError:
        return "it divides by a cost or CO2 of 0", NOT_MEASURED
    return _judged(claim.show(value), claim.agrees(value))


def _judge_early_starts(runs: Sequence[Solution]) -> dict[int, tuple[str, str]]:
    """The paper shows one run, so it agrees if it would be no outlier among ours."""
    if not runs:
        return dict.fromkeys(EARLY_STARTS, ("needs a run of 4 centers", NOT_MEASURED))
    if runs[0].value == 0:
        return dict.fromkeys(EARLY_STARTS, ("it divides by a cost of 0", NOT_MEASURED))

    judged = {}
    for start, costs in early_ranges(runs[0].problem).items():
        low, high = 100 * costs / runs[0].value
        judged[start] = _judged(f"{low:.2f}% to {high:.2f}%", low <= TABLE_2[start] <= high)
    return judged


def _judge_winning_start(runs: Sequence[Solution], starts: int) -> tuple[str, str]:
    if not runs:
        return "needs a run of 4 centers", NOT_MEASURED
    if starts < WINNING_START:  # a shorter run cannot tell whether so late a start would win
        return f"needs a run of {WINNING_START:,} starts or more", NOT_MEASURED
    median = np.median([run.history[-1].start for run in runs])
    return _judged(f"{median:,.0f}", 0.1 <= median / WINNING_START <= 10)
