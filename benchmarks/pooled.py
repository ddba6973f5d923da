"""Print the gap and the seconds of `solve_pooled` on Tokyo, at its default effort."""

import math
import time
from itertools import product

import locmodel as lm
from locmodel.models import MODELS


def pooled() -> None:
    """The equations as printed, at three and four centers."""
    lm.solve_pooled(lm.co2_problem(lm.load_tokyo()), 1)  # so that no row pays for compiling
    print("| Fit | Objective | Centers | Value | Under one center a zone | Gap | CPU seconds |")
    print("| --- " * 7 + "|")
    for fitted, objective, centers in product(("blind", "all"), MODELS, (3, 4)):
        problem = MODELS[objective](lm.load_tokyo(fitted))
        began = time.process_time()
        plan = lm.solve_pooled(problem, centers)
        seconds = time.process_time() - began
        saving = 1 - plan.value / lm.solve(problem, centers, "cheapest").value
        value = (
            f"{plan.value / 1e6:.1f} million yen" if objective == "cost" else f"{plan.value:.1f} t"
        )
        gap = "proven" if plan.proven else f"under {math.ceil(plan.gap * 1e5) / 1e3}%"
        cells = fitted, objective, centers, value, f"{saving:.1%}", gap, f"{seconds:.1f}"
        print("|", " | ".join(map(str, cells)), "|", flush=True)
