"""The tables that set our results beside the paper's."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..solution import Improvement
from ..solvers.multistart import rmln
from .claims import CLAIMS, FITTED, HELD_OUT, PERCENTAGES, TABLE_2, measure
from .study import Study

EARLY_SEEDS = 200
VERDICT = {True: "agrees", False: "missed"}


def progress_at(history: Sequence[Improvement], start: int, best: float) -> float:
    """Table 2's measure: 100 × the least cost after this many starts / the best cost."""
    return 100 * min(step.value for step in history if step.start <= start) / best


def table_2(history: Sequence[Improvement]) -> pd.DataFrame:
    """Each start that improved on the earlier ones: ours, and the paper's beside them."""
    best = history[-1].value
    ours = {"start": [h.start for h in history], "percent": [100 * h.value / best for h in history]}
    papers = {"paper_start": list(TABLE_2), "paper_percent": list(TABLE_2.values())}
    table = pd.concat([pd.DataFrame(ours), pd.DataFrame(papers)], axis=1)
    return table.astype({"start": "Int64", "paper_start": "Int64"})


def early_progress(study: Study, fitted: bool = True) -> pd.DataFrame:
    """For each of 200 seeds, Table 2's measure after 1 and after 40 starts."""
    problem, best = study.problem("cost", fitted), study.plan("cost", 4, fitted).value
    runs = (rmln(problem, 4, 40, seed, workers=1) for seed in range(1, EARLY_SEEDS + 1))
    return pd.DataFrame([{k: progress_at(run.history, k, best) for k in (1, 40)} for run in runs])


def _table_2_claims(study: Study, fitted: bool) -> list[tuple[str, bool]]:
    """The paper shows one run, so it agrees if it could have been one of ours."""
    early, cells = early_progress(study, fitted), []
    for start in (1, 40):
        low, high = np.percentile(early[start], [2.5, 97.5])
        cells.append((f"{low:.2f}% to {high:.2f}%", bool(low <= TABLE_2[start] <= high)))
    seeds = range(study.seed, study.seed + 5)
    median = np.median([study.plan("cost", 4, fitted, seed).history[-1].start for seed in seeds])
    return [*cells, (f"{median:,.0f}", bool(0.1 <= max(TABLE_2) / median <= 10))]


def claims_table(study: Study) -> pd.DataFrame:
    """A row for each claim. The verdict is that of the fitted region under the full protocol."""
    fitted, unfitted = (measure(study.protocol(fitted=which)) for which in (True, False))
    seeds = [measure(plans, PERCENTAGES) for plans in study.five_seeds()]
    optima = study.optima()
    at_optimum = measure(optima, {"cheapest": CLAIMS["cheapest"], **PERCENTAGES})
    proven = all(plan.proven for (_, u), plan in optima.items() if u <= 4)
    rows: list[dict[str, Any]] = []
    for key, claim in CLAIMS.items():
        row = {
            "claim": claim.text,
            "role": claim.role,
            "paper": f"{claim.paper:g}%" if claim.tolerance else claim.show(claim.paper),
            "unfitted": claim.show(unfitted[key]),
            "fitted": claim.show(fitted[key]),
            "verdict": VERDICT[claim.agrees(fitted[key])],
            "unfitted_verdict": VERDICT[claim.agrees(unfitted[key])],
            "rule": claim.rule
            or (f"within {claim.tolerance:g} points" if claim.tolerance else "exact"),
        }
        if key in PERCENTAGES:
            values = [each[key] for each in seeds]
            row["five_seeds"] = f"{claim.show(min(values))} to {claim.show(max(values))}"
        if key in at_optimum:
            # Plans past four centers are not all proven, and "cheapest" rests on those too.
            sure = proven and (key != "cheapest" or _cheapest_is_proven(optima))
            row["at_optimum"] = claim.show(at_optimum[key]) + ("" if sure else " (best known)")
        rows.append(row)
    about_table_2 = [
        ("Table 2: cost after 1 start", f"{TABLE_2[1]:.2f}%", "in the middle 95% of 200 seeds"),
        ("Table 2: cost after 40 starts", f"{TABLE_2[40]:.2f}%", "in the middle 95% of 200 seeds"),
        ("Table 2: the winning start", f"{max(TABLE_2):,}", "within 10× of the median of 5 seeds"),
    ]
    results = zip(_table_2_claims(study, False), _table_2_claims(study, True), strict=True)
    for (text, paper, rule), (before, after) in zip(about_table_2, results, strict=True):
        row = {"claim": text, "role": HELD_OUT, "paper": paper, "rule": rule}
        row |= {"unfitted": before[0], "unfitted_verdict": VERDICT[before[1]]}
        rows.append(row | {"fitted": after[0], "verdict": VERDICT[after[1]]})
    columns = ["claim", "role", "paper", "unfitted", "fitted", "verdict"]
    return pd.DataFrame(rows)[
        [*columns, "unfitted_verdict", "five_seeds", "at_optimum", "rule"]
    ].fillna("")


def _cheapest_is_proven(optima: Any) -> bool:
    plans = [plan for (objective, _), plan in optima.items() if objective == "cost"]
    best = min(plans, key=lambda plan: plan.value)
    return all(plan.bound >= best.value for plan in plans)


def tally(claims: pd.DataFrame) -> list[str]:
    """A sentence for each role."""
    meaning = {
        FITTED: "**Fitted**, so no evidence for the paper",
        HELD_OUT: "**Held out**, and independent of the fit",
    }
    lines = []
    for role, group in claims.groupby("role", sort=False):
        name = meaning.get(str(role), "**Held out**, but partly implied by the fit")
        now, before = (
            (group[column] == "agrees").sum() for column in ("verdict", "unfitted_verdict")
        )
        lines.append(f"{name}: {now} of {len(group)} agree (on the unfitted region, {before}).")
    return lines


def summary(claims: pd.DataFrame) -> str:
    """The tally, and each claim that was missed, as Markdown."""
    missed = [
        f"- {c.claim}"
        + ("" if c.paper == "holds" else f": {c.fitted}, against the paper's {c.paper}")
        for c in claims[claims["verdict"] == "missed"].itertuples()
    ]
    lines = [f"- {line}" for line in tally(claims)]
    return "\n".join([*lines, "", "What did not replicate:", "", *(missed or ["- Nothing"])])


def readme_block(claims: pd.DataFrame) -> str:
    """The claims in short, as Markdown."""
    short = claims[["claim", "paper", "unfitted", "fitted", "role", "verdict"]].assign(
        role=claims["role"].replace(
            {r: "partly implied" for r in claims["role"] if "implied" in r}
        ),
        verdict=claims["verdict"].replace({"missed": "**missed**"}),
    )
    rows = [[name.capitalize() for name in short], ["---"] * 6, *short.to_numpy().tolist()]
    bullets = [f"- {line}" for line in tally(claims)]
    return "\n".join([*bullets, "", *(f"| {' | '.join(row)} |" for row in rows)])
