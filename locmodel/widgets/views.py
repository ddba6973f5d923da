"""An answer's totals and charts, as the HTML that the panel shows."""

import base64

from .. import plots
from ..checks import counted
from ..scenarios.answers import Answer
from ..scenarios.comparing import near_tie, split_totals
from ..scenarios.planner import Planner
from ..scenarios.scenario import sensitivity_of
from .controls import Controls
from .display import message, table_html
from .worker import GiveWay

ADVICE = "var(--jp-brand-color0)"  # its colour
CHARTS = ("By number of centers", "Which assumption matters?")


def totals_html(answer: Answer, controls: Controls) -> str:
    """The table, and under it what has changed and what it is measured from."""
    baseline = answer.baseline.scenario
    which = f"the cheapest plan with {counted(baseline.centers, 'center')}, on the same data"
    if baseline != controls.default:
        which = f"the first plan shown ({controls.describe(baseline)})"
    lines = [f"Baseline: {which}."]
    if changes := controls.describe(answer.scenario):
        lines.append(f"Changed: {changes}.")
    if answer.scenario.objective == "carbon":
        lines.append("The costs leave out the carbon charge.")
    notes = "".join(message(line, "inherit") for line in lines)
    return table_html(split_totals(answer)) + message(near_tie(answer), ADVICE) + notes


def chart_html(tab: int, answer: Answer, planner: Planner, give_way: GiveWay) -> str:
    """The picture is held in the page: an Image widget's address dies if JupyterLab moves it."""
    scenario, region, note = answer.scenario, answer.region, plots.footer(answer.region)
    if tab:
        table = sensitivity_of(scenario, region, planner, 0.2, lambda: False)
        figure = plots.plot_sensitivity(table, f"Each moves by 20% of itself. {note}")
    else:
        model = "co2" if scenario.objective == "co2" else "cost"
        table = planner.curve(scenario.centers)
        figure = plots.plot_sweep(table, model, note, currency=region.currency)
        for ax in figure.axes:
            ax.axvline(scenario.centers, color=plots.COLOURS["faint"], linestyle=":")
    give_way()
    data = base64.b64encode(figure.render("png", 100)).decode()
    return f'<img alt="{CHARTS[tab]}" style="max-width:100%" src="data:image/png;base64,{data}">'
