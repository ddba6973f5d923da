"""The charts under the panel. Each is a row of small pictures, which wraps in a narrow window."""

import base64
from html import escape

import pandas as pd
from matplotlib.ticker import MaxNLocator

from .. import plots
from ..checks import counted
from ..plots.canvas import Page, page
from ..plots.charts import key, plot_costs, plot_curves
from ..plots.sensitivity import plot_each_effect
from ..scenarios.answers import Answer
from ..scenarios.planner import Planner
from ..scenarios.scenario import sensitivity_of
from .display import message
from .worker import GiveWay

CHARTS = ("By number of centers", "Which assumption matters?")
STEP = 0.2  # the share by which each assumption is moved
INCHES, DPI = (3.6, 3.6), 150


def chart_html(tab: int, answer: Answer, planner: Planner, give_way: GiveWay) -> str:
    """The pictures are held in the page: an Image widget's address dies if JupyterLab moves it."""
    note = plots.footer(answer.region)
    if tab == 0:
        figures = curves(answer, planner.curve(answer.scenario.centers))
    else:
        table = sensitivity_of(answer.scenario, answer.region, planner, STEP, lambda: False)
        figures = plot_each_effect(table, INCHES[0])
        note = f"Each moves by {STEP:.0%} of itself. {note}"

    pictures = []
    for figure in figures:
        give_way()
        data = base64.b64encode(figure.render("png", DPI)).decode()
        about = escape(str(figure.get_label()))
        pictures.append(f'<img alt="{about}" src="data:image/png;base64,{data}">')
    return f'<div class="locmodel-pictures">{"".join(pictures)}</div>{message(note, "inherit")}'


def curves(answer: Answer, table: pd.DataFrame) -> list[Page]:
    """The cost, the CO2 and the parts of the cost, against the number of centers."""
    scenario, currency = answer.scenario, answer.region.currency
    model = "co2" if scenario.objective == "co2" else "cost"
    (first, total), (second, co2), (third, parts) = [page(size=INCHES) for _ in range(3)]

    # The best number of centers is settled by the cost with the charge, so that is what is drawn.
    charged, what = table, "Cost"
    if scenario.objective == "carbon":
        charged, what = table.assign(total_yen=table["value"]), "With the carbon charge,\ncost"
    cheapest = charged["centers"].iloc[charged["total_yen"].argmin()]
    plot_curves({model: charged}, "total_yen", total, currency=currency)
    total.set_title(f"{what} is least with {counted(cheapest, 'center')}")
    total.get_legend().remove()

    plot_curves({model: table}, "co2_t", co2)
    co2.set_title("CO₂ of the same plans")
    co2.get_legend().remove()

    plot_costs(table, parts, objective=model, currency=currency)
    parts.set_title("The parts of the cost")
    key(parts, 2)

    for ax in total, co2, parts:
        ax.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5], min_n_ticks=1))
        ax.axvline(scenario.centers, color=plots.COLOURS["faint"], linestyle=":")
        ax.figure.set_label(" ".join(ax.get_title().split()))
    return [first, second, third]
