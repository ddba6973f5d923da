"""Scenarios side by side, in one HTML file that needs no network."""

import base64
import math
from collections.abc import Iterable, Sequence
from functools import partial
from html import escape
from itertools import pairwise
from os import PathLike
from string import Template

from ..region import Region
from ..solution import Solution
from .answers import Answer, verdict
from .comparing import effects, near_tie, totals
from .saving import write_new
from .scenario import Scenario, differences, settings
from .wording import label, value_text

MOST_BESIDE = 3  # scenarios beside the baseline in one table, so that the maps can be read
MAP_INCHES, MAP_DPI = (4.6, 4.0), 150
PAGE = Template("""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>Where should the distribution centers go?</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="locmodel-format-version" content="1">
<style>
body { font: 14px/1.4 system-ui, sans-serif; color: #222; margin: 2em; }
table { border-collapse: collapse; table-layout: fixed; margin-bottom: 2em; }
ul { margin: 0; padding-left: 1.1em; }
col:first-child { width: 11em; }
th, td { padding: 3px 10px; text-align: left; vertical-align: top; overflow-wrap: anywhere;
  border-bottom: 1px solid #ddd; }
thead th { font-size: 1.15em; vertical-align: bottom; }
th[scope=row] { font-weight: normal; }
th[colspan] { background: #eef2f6; }
table, tr { break-inside: avoid; }
img { width: 100%; }
p { max-width: 60em; }
.caveat { border-left: 4px solid #D55E00; padding-left: 1em; white-space: pre-line; }
@media print { @page { size: landscape; } body { font-size: 10px; } }
</style></head><body>
<h1>Where should the distribution centers go?</h1>
<p>Each scenario is compared with the baseline in two ways. The change on the baseline's sites is what
the scenario itself does. The change with the new plan adds the effect of moving the centers.</p>
<p class="caveat">$caveat</p>
$tables
<p>Inputs in bold differ from the baseline's. Transport runs into a center, and delivery out of it. The costs
leave out any carbon price. On a map, each colour is one center's territory, and a triangle is a supply point.</p>
<p>Made with locmodel. Unless listed, the trucks, the building rent and the space needed are those of Table 1 in
Yurimoto and Katayama's study of Tokyo. Our Tokyo's freight rates and level of land prices are fitted or assumed.</p>
</body></html>
""")


def write_report(
    path: str | PathLike[str],
    scenarios: Iterable[Scenario],
    region: Region,
    prove: bool = False,
    overwrite: bool = False,
) -> None:
    """Solve each scenario, and write their inputs, totals, centers and maps side by side as HTML.

    The first scenario is the baseline, from which the others are measured. `prove` goes to
    `Scenario.solve`. An existing file is replaced only with `overwrite`.
    """
    given = list(scenarios) if isinstance(scenarios, Iterable) else []
    if not given or not all(isinstance(scenario, Scenario) for scenario in given):
        raise ValueError("scenarios must be a list of one or more Scenario(...)")
    answers: list[Answer] = []
    for scenario in given:
        try:
            plan = scenario.solve(region, prove)
        except ValueError as error:
            raise ValueError(f"scenario {scenario.name!r}: {error}") from error
        baseline = answers[0] if answers else None
        answers.append(Answer(scenario, region, plan, baseline, verdict(plan, plan)))
    write_new(path, report_html([answers]), overwrite)


def report_html(groups: Sequence[Sequence[Answer]]) -> str:
    """Each group is a baseline and its answers. A large one is split evenly, and repeats its baseline."""
    from ..plots import footnote  # late, so that `import locmodel` loads no Matplotlib

    tables = []
    for baseline, *others in groups:
        count = math.ceil(len(others) / MOST_BESIDE) or 1
        ends = [math.ceil(len(others) * table / count) for table in range(count + 1)]
        if len(groups) > 1:
            tables.append(f"<h2>On {escape(baseline.region.name)}</h2>")
        tables += [_table([baseline, *others[start:end]]) for start, end in pairwise(ends)]
    caveat = footnote(*(group[0].region for group in groups))
    return PAGE.substitute(caveat=escape(caveat and f"Data: {caveat}"), tables="\n".join(tables))


def _table(answers: Sequence[Answer]) -> str:
    """A column for each answer. The first is the baseline. A row that is empty is left out."""
    count, rows = len(answers), []
    names = "".join(f'<th scope="col">{escape(answer.scenario.name)}</th>' for answer in answers)
    changed = (differences(answer.scenario, Scenario()) for answer in answers)
    inputs = partial(_inputs, {"centers", "objective"}.union(*changed))
    for heading, section in ("Inputs", inputs), ("Each day", _totals), ("Plan", _plan):
        rows.append(f'<tr><th colspan="{count + 1}">{heading}</th></tr>')
        columns = [section(answer) for answer in answers]
        for name in columns[0]:
            if any(column[name] for column in columns):
                cells = "".join(f"<td>{column[name]}</td>" for column in columns)
                rows.append(f'<tr><th scope="row">{escape(name)}</th>{cells}</tr>')
    return (
        f'<table style="width: min(100%, {11 + 32 * count}em)"><colgroup><col></colgroup>'
        f"<thead><tr><td></td>{names}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    )


# Each of the next three returns one section of an answer's column: each row's label, and its HTML.


def _inputs(shown: set[str], answer: Answer) -> dict[str, str]:
    cells, changed = {}, differences(answer.scenario, answer.baseline.scenario)
    for name, value in settings(answer.scenario).items():
        if name in shown:
            text = escape(value_text(name, value, answer.region)) or "–"
            heading = label(name, answer.region.currency)
            cells[heading] = f"<b>{text}</b>" if name in changed else text
    return cells


def _totals(answer: Answer) -> dict[str, str]:
    table = totals(answer.plan, answer.plan)
    cells = {part: escape(amount) for part, amount, _ in table.to_numpy()}
    for plan, change in effects(answer).items():
        cells[plan] = f"<b>{change}</b>" if answer.measured_from else "This is the baseline"
    return cells | {"A close choice": escape(near_tie(answer))}


def _plan(answer: Answer) -> dict[str, str]:
    return {
        "Map": _map(answer.plan) if answer.region.located else "",
        "Centers, and their shares of the freight": _centers(answer.plan),
        "Is it the best plan?": escape(answer.verdict),
        "Note": escape(answer.plan.token_note()),
    }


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
