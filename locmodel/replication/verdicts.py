"""The table of claims for any region: the paper's value, the measured one, and the verdict."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..solution import Solution
from ..solvers.rmln import rmln
from .claims import CLAIMS, TABLE_2, Claim, Curves

COLUMNS = ["claim", "paper", "measured", "verdict", "rule"]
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
    rows = [_curve_row(claim, curves) for claim in CLAIMS.values()]
    rows += _early_rows(runs)
    rows.append(_winning_row(runs, starts))
    return pd.DataFrame(rows, columns=COLUMNS)


def _verdict(agrees: bool) -> str:
    return "agrees" if agrees else "missed"


def _curve_row(claim: Claim, curves: Curves) -> list[str]:
    if claim.tolerance:
        paper, rule = f"{claim.paper:g}%", f"within {claim.tolerance:g} points"
    else:
        paper, rule = claim.show(claim.paper), claim.rule or "exact"
    sizes = set(curves.cmp_cost) & set(curves.co2mp_cost)
    if not sizes.issuperset(range(1, claim.needs + 1)):
        return [
            claim.text,
            paper,
            f"needs plans of 1 to {claim.needs} centers",
            "not measured",
            rule,
        ]
    try:
        value = claim.measure(curves)
    except ZeroDivisionError:
        return [claim.text, paper, "a cost or CO2 that it divides by is 0", "not measured", rule]
    return [claim.text, paper, claim.show(value), _verdict(claim.agrees(value)), rule]


def _early_rows(runs: Sequence[Solution]) -> list[list[str]]:
    """The paper shows one run, so it agrees if it would be no outlier among ours."""
    usable = bool(runs) and runs[0].value > 0
    short_runs = [
        rmln(runs[0].problem, 4, max(EARLY_STARTS), seed, workers=1)
        for seed in (EARLY_SEEDS if usable else ())
    ]
    rows = []
    for start in EARLY_STARTS:
        measured, verdict = "needs a run of 4 centers, with a cost above 0", "not measured"
        if usable:
            costs = [min(h.value for h in run.history if h.start <= start) for run in short_runs]
            low, high = 100 * np.percentile(costs, [2.5, 97.5]) / runs[0].value
            measured, verdict = (
                f"{low:.2f}% to {high:.2f}%",
                _verdict(low <= TABLE_2[start] <= high),
            )
        claim, paper = f"Table 2: cost after start {start}", f"{TABLE_2[start]:.2f}%"
        rows.append([claim, paper, measured, verdict, "in the middle 95% of 200 seeds"])
    return rows


def _winning_row(runs: Sequence[Solution], starts: int) -> list[str]:
    claim = "Table 2: winning start" + (f" (median of {len(runs)} seeds)" if len(runs) > 1 else "")
    if not runs:
        measured, verdict = "needs a run of 4 centers", "not measured"
    elif starts < WINNING_START:  # a shorter run cannot tell whether a later start would win
        measured, verdict = f"needs a run of {WINNING_START:,} starts or more", "not measured"
    else:
        median = np.median([run.history[-1].start for run in runs])
        measured, verdict = f"{median:,.0f}", _verdict(0.1 <= median / WINNING_START <= 10)
    return [claim, f"{WINNING_START:,}", measured, verdict, "within 10×"]
