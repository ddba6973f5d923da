"""Our own drawings of the paper's Figure 1, one search, and Figure 2, the flowchart of RMLN."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..plots.canvas import PRINT_WIDTH, Page, page
from ..plots.maps import plot_step
from ..problem import Problem
from ..solvers.rmln import Step

# The boxes of Figure 2, from the top. A question's "yes" leads back to the row in its last column.
FLOW = pd.DataFrame(
    [
        (0, "U ← 1 center", None),
        (1, "K ← 1", None),
        (2, "Open U centers at random, and\ngive each zone to its nearest center", None),
        (3, "Move each center to the best of\nthe ten nearest nodes in its territory", None),
        (4, "Give each zone to its nearest center again", None),
        (5, "Did the total fall?", 3),
        (6, "Undo the last move, and keep\nthe plan if it is the best yet for U", None),
        (7, "Any starts left?", 2),
        (8, "Is U below 20?", 1),
        (9, "Report the best plan for each U", None),
    ],
    columns=["row", "text", "yes_returns_to"],
).astype({"yes_returns_to": "Int64"})
# For each question's row: how far to the right its "yes" arrow runs, and that arrow's label.
LOOPS = {5: (2.7, "yes"), 7: (3.5, "yes: K ← K + 1"), 8: (4.3, "yes: U ← U + 1")}


def search_diagram(problem: Problem, steps: Sequence[Step], caveat: str = "") -> Page:
    """The first round of a real search in three maps, and in a fourth the end of that search."""
    figure, ((a, b), (c, d)) = page(2, 2, (PRINT_WIDTH, 7.2), caveat)
    first, fall = [steps[0]], 1 - steps[-1].value / steps[0].value
    plot_step(problem, first, 0, a, "(a) Give each zone to its nearest center")
    plot_step(problem, first, 1, b, "(b) Take each center's ten nearest nodes", close=True)
    plot_step(problem, first, 2, c, "(c) Move each center to the best of its ten", close=True)
    title = f"(d) Repeat: {len(steps)} rounds cut the cost by {fall:.1%}"
    plot_step(problem, list(steps), 0, d, title)
    for ax in a, b, d:  # the key of (c) has every mark
        ax.get_legend().remove()
    return figure


def flowchart(caveat: str = "") -> Page:
    """The boxes of `FLOW`, with an arrow from each to the next and a loop for each question."""
    figure, ax = page(size=(6.4, 7), caveat=caveat)
    figure.set_label(f"Flowchart of RMLN. {'; '.join(FLOW['text'])}.".replace("\n", " "))
    ax.set(xlim=(-3.1, 4.7), ylim=(9.5, -0.5))
    ax.set_axis_off()
    ax.fill_between([-2.95, 3.1], 2.52, 5.35, color="#EEEEEE", zorder=0)
    ax.text(-2.75, 4, "Limited neighbourhood\nsearch (Figure 1)", rotation=90, va="center", size=8)

    boxes = []
    for row, text in enumerate(FLOW["text"]):
        shape, fill = ("round", "#FBEFC4") if row in LOOPS else ("square", "w")
        style = {"boxstyle": f"{shape},pad=0.55", "facecolor": fill, "lw": 0.8}
        boxes.append(ax.text(0, row, text, ha="center", va="center", size=9.5, bbox=style))

    def arrow(start: tuple[float, float], box: Any, side: tuple[float, float]) -> None:
        style = {"arrowstyle": "-|>", "color": "k", "lw": 0.9, "shrinkA": 0, "shrinkB": 5.5}
        ax.annotate("", side, start, xycoords=box, textcoords="data", arrowprops=style, zorder=2)

    top, right = (0.5, 1), (1, 0.5)
    for row, next_box in enumerate(boxes[1:]):
        arrow((0, row), next_box, top)
    for row, (x, label) in LOOPS.items():
        back = FLOW["yes_returns_to"][row]
        ax.plot([0, x, x], [row, row, back], color="k", lw=0.9, zorder=2)
        arrow((x, back), boxes[back], right)
        ax.text(1.2, row - 0.08, label, size=8.5)
        ax.text(0.1, row + 0.55, "no", size=8.5)
    return figure
