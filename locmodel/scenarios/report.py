"""Scenarios side by side, in one HTML file that needs no network."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from os import PathLike
from typing import NamedTuple

from ..region import Region
from ..solution import Solution
from .comparing import totals, verdict
from .labels import label, value_text
from .saving import write_new
from .scenario import Scenario, differences, settings

MOST_COLUMNS = 4  # in one table, so that the maps stay large enough to read
MAP_INCHES, MAP_DPI = (4.6, 4.0), 150
PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="locmodel-format-version" content="1">
<style>
body {{ font: 14px/1.4 system-ui, sans-serif; color: #222; margin: 2em; }}
table {{ border-collapse: collapse; table-layout: fixed; margin-bottom: 2em; break-inside: avoid; }}
ul {{ margin: 0; padding-left: 1.1em; }}
col:first-child {{ width: 11em; }}
th, td {{ padding: 3px 10px; text-align: left; vertical-align: top; overflow-wrap: anywhere;
  border-bottom: 1px solid #ddd; }}
thead th {{ font-size: 1.15em; vertical-align: bottom; }}
th[scope=row] {{ font-weight: normal; }}
th[colspan] {{ background: #eef2f6; }}
tr {{ break-inside: avoid; }}
img {{ width: 100%; }}
p {{ max-width: 60em; }}
.caveat {{ border-left: 4px solid #D55E00; padding-left: 1em; white-space: pre-line; }}
@media print {{ @page {{ size: landscape; }} body {{ font-size: 10px; }} }}
</style></head><body>
<h1>{title}</h1>
<p class="caveat">{caveat}</p>
{tables}
<p>Inputs in bold differ from the defaults: four centers, least cost, and the prices and trucks of
Table 1 in Yurimoto and Katayama's study of Tokyo. Changes in brackets are from the first scenario.
Transport runs into a center, and delivery out of it. The costs leave out any carbon price.
On a map, each colour is one center's territory, and a triangle is a supply point.</p>
<p>Made with locmodel.</p>
</body></html>
"""


class Answer(NamedTuple):
    """A scenario, its plan, and a sentence on whether that plan is the best."""

    scenario: Scenario
    plan: Solution
    verdict: str


def write_report(
    path: str | PathLike[str],
    scenarios: Iterable[Scenario],
    region: Region,
    prove: bool = False,
    overwrite: bool = False,
) -> None:
    """Solve each scenario, and write their inputs, totals, centers and maps side by side as HTML.

    The first scenario is the one that the others are measured from. `prove` goes to
    `Scenario.solve`. An existing file is replaced only with `overwrite`.
    """
    given = list(scenarios) if isinstance(scenarios, Iterable) else []
    if not given or not all(isinstance(scenario, Scenario) for scenario in given):
        raise ValueError("scenarios must be a list of one or more Scenario(...)")
    answers = []
    for scenario in given:
        try:
            plan = scenario.solve(region, prove)
        except ValueError as error:
            raise ValueError(f"scenario {scenario.name!r}: {error}") from error
        answers.append(Answer(scenario, plan, verdict(plan, plan)))
    write_new(path, report_html(answers), overwrite)


def report_html(answers: Sequence[Answer]) -> str:
    """A column for each answer."""
    from ..plots import footnote  # late, so that `import locmodel` loads no Matplotlib

    plans = [answer.plan for answer in answers]
    regions = [plan.freight.region for plan in plans]
    sections = {"Inputs": _inputs(answers), "Each day": _totals(plans), "Plan": _plans(answers)}
    tables = [
        _table(answers, sections, slice(first, first + MOST_COLUMNS))
        for first in range(0, len(answers), MOST_COLUMNS)
    ]
    names = "; ".join(dict.fromkeys(region.name for region in regions if region.name))
    return PAGE.format(
        title=escape(f"Distribution centers: {names or 'scenarios compared'}"),
        caveat=escape(footnote(*regions)),
        tables="\n".join(tables),
    )


def _table(
    answers: Sequence[Answer], sections: dict[str, dict[str, list[str]]], part: slice
) -> str:
    """The columns for some of the answers."""
    count = len(answers[part])
    names = "".join(f'<th scope="col">{escape(a.scenario.name)}</th>' for a in answers[part])
    rows = []
    for heading, section in sections.items():
        rows.append(f'<tr><th colspan="{count + 1}">{heading}</th></tr>')
        for name, cells in section.items():
            columns = "".join(f"<td>{cell}</td>" for cell in cells[part])
            rows.append(f'<tr><th scope="row">{escape(name)}</th>{columns}</tr>')
    return (
        f'<table style="width: min(100%, {11 + 32 * count}em)"><colgroup><col></colgroup>'
        f"<thead><tr><td></td>{names}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    )


# Each of the next three returns the rows of one section: a label, and a cell of HTML for each plan.


def _inputs(answers: Sequence[Answer]) -> dict[str, list[str]]:
    regions = [answer.plan.freight.region for answer in answers]
    changed = [differences(answer.scenario, Scenario()) for answer in answers]
    rows = {}
    if len({region.name for region in regions}) > 1:
        rows["Data"] = [escape(region.name) for region in regions]
    for setting, default in settings(Scenario()).items():
        if setting in ("centers", "objective") or any(setting in each for each in changed):
            cells = rows[label(setting, regions[0].currency)] = []
            for own, region in zip(changed, regions, strict=True):
                text = escape(value_text(setting, own.get(setting, default), region)) or "–"
                cells.append(f"<b>{text}</b>" if setting in own else text)
    return rows


def _totals(plans: Sequence[Solution]) -> dict[str, list[str]]:
    rows: dict[str, list[str]] = {}
    for column, plan in enumerate(plans):
        for part, amount, change in totals(plan, plans[0]).itertuples(index=False):
            rows.setdefault(part, []).append(escape(f"{amount} ({change})" if column else amount))
    return rows


def _plans(answers: Sequence[Answer]) -> dict[str, list[str]]:
    plans = [answer.plan for answer in answers]
    rows = {"Map": [_map(plan) for plan in plans]} if plans[0].freight.region.located else {}
    rows["Centers, and their shares of the freight"] = [_centers(plan) for plan in plans]
    rows["Is it the best plan?"] = [escape(answer.verdict) for answer in answers]
    if any(notes := [escape(plan.token_note()) for plan in plans]):
        rows["Note"] = notes
    return rows


def _centers(plan: Solution) -> str:
    table = plan.centers().sort_values("share", ascending=False, kind="stable")
    items = [
        f"<li>{escape(str(row.center))}: {row.share:.1%}, {row.volume:,.0f} t/day</li>"
        for row in table.itertuples()
    ]
    return f"<ul>{''.join(items)}</ul>"


def _map(plan: Solution) -> str:
    from ..plots import page, plot_map

    figure, ax = page(size=MAP_INCHES)
    plot_map(plan, ax, title="", small=True)
    data = base64.b64encode(figure.render("png", MAP_DPI)).decode()
    about = escape(f"Map of the territories of {', '.join(plan.names)}")
    return f'<img alt="{about}" src="data:image/png;base64,{data}">'
