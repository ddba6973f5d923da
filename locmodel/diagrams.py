"""Our own drawings of the paper's Figures 1 and 2."""

from typing import Any

import pandas as pd

from .canvas import COLOURS, Page, page
from .maps import plot_step
from .problem import Problem
from .rmln_plain import Step

# Figure 2, from the top. A question's "yes" goes back to the row in its last column.
FLOW = pd.DataFrame(
    [
        (0, "U ← 1 center", None),
        (1, "K ← 1", None),
        (2, "Open U centers at random", None),
        (3, "Give each zone to its nearest center", None),
        (4, "Move each center to the best of\nthe ten nearest nodes in its territory", None),
        (5, "Did the total fall?", 3),
        (6, "Keep the plan if it is the best yet for U", None),
        (7, "Any starts left?", 2),
        (8, "Is U below 20?", 1),
        (9, "Report the best plan for each U", None),
    ],
    columns=["row", "text", "yes_returns_to"],
).astype({"yes_returns_to": "Int64"})


def flowchart(caveat: str) -> Page:
    figure, ax = page(size=(6.4, 6.6), caveat=caveat)
    ax.set(xlim=(-3.1, 4.7), ylim=(9.5, -0.5))
    ax.set_axis_off()
    ink, loops = (
        COLOURS["ink"],
        iter([(2.7, "yes"), (3.5, "yes: K ← K + 1"), (4.3, "yes: U ← U + 1")]),
    )
    ax.fill_between([-2.95, 3.1], 2.55, 5.4, color="#EAF2FA", zorder=0)
    ax.text(
        -2.75,
        4,
        "Limited neighbourhood\nsearch (Figure 1)",
        rotation=90,
        va="center",
        size=8,
        color=COLOURS["cost"],
    )
    boxes: list[Any] = []
    for row, text, back in FLOW.itertuples(index=False):
        shape, fill = ("square", "w") if pd.isna(back) else ("round", "#FBEFC4")
        style = {"boxstyle": f"{shape},pad=0.55", "facecolor": fill, "edgecolor": ink, "lw": 0.8}
        boxes.append(
            ax.text(0, row, text, ha="center", va="center", size=9.5, bbox=style, zorder=3)
        )

    def arrow(start: tuple[float, float], row: int, side: tuple[float, float]) -> None:
        style = {"arrowstyle": "-|>", "color": ink, "lw": 0.9, "shrinkA": 0, "shrinkB": 5.5}
        ax.annotate(
            "", side, start, xycoords=boxes[row], textcoords="data", arrowprops=style, zorder=2
        )

    for row, _, back in FLOW.itertuples(index=False):
        if row + 1 < len(FLOW):
            arrow((0, row), row + 1, (0.5, 1))
        if not pd.isna(back):
            x, label = next(loops)
            ax.plot([0, x, x], [row, row, back], color=ink, lw=0.9, zorder=2)
            arrow((x, back), back, (1, 0.5))
            ax.text(1.2, row - 0.08, label, size=8.5)
            ax.text(0.1, row + 0.55, "no", size=8.5)
    return figure


def search_diagram(problem: Problem, steps: list[Step], caveat: str) -> Page:
    """The first round of a real search in three panels, and where the search ends."""
    figure, axes = page(2, 2, (8.6, 8), caveat)
    fall = 1 - steps[-1].value / steps[0].value
    a, b, c, d = axes.flat
    plot_step(problem, steps[:1], 0, a, "(a) Give each zone to its nearest center")
    plot_step(problem, steps[:1], 1, b, "(b) Take the ten nearest nodes of each territory", True)
    plot_step(problem, steps[:1], 2, c, "(c) Move each center to the best of its ten", True)
    plot_step(problem, steps, 0, d, f"(d) Repeat: {len(steps)} rounds cut the cost by {fall:.1%}")
    return figure
