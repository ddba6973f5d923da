"""Scenarios side by side, in one HTML file that needs no network."""

import base64
import math
from collections.abc import Iterable, Sequence
from html import escape
from itertools import pairwise
from os import PathLike
from string import Template

import numpy as np

from ..checks import counted
from ..region import Region, listed
from ..solution import Solution
from .answers import Answer, verdict
from .areas import core, is_zone
from .cautions import forbidden_note, yen_warning
from .comparing import KEPT, MOVED, PARTS, amounts, effects, near_tie
from .saving import write_new
from .scenario import Scenario, differences, settings
from .wording import label, plan_text, value_text

Cells = dict[str, str]  # one section of an answer's column: each row's label, and its HTML
MOST_BESIDE = 3  # scenarios beside the baseline in one table, so that the maps can be read
MOST_NAMED = 12  # zones of a core that is listed whole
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
.warning { color: #B00020; }
@media print { @page { size: landscape; } body { font-size: 10px; } }
</style></head><body>
<h1>Where should the distribution centers go?</h1>
<p>Each scenario is compared with the baseline in the first column of its table. The change with the new plan is
the scenario's whole effect. The change on the baseline's sites is what its prices, trucks and demand would do if
no center moved.</p>
$caveat
$groups
<p>Inputs in bold differ from the baseline's. Transport runs into a center, and delivery out of it.
Land is priced for a m² a day. The costs leave out any carbon price.
On a map, each colour is one center's territory, and a triangle is a supply point.</p>
<p>Made with locmodel, after Yurimoto and Katayama's study of distribution centers. Unless listed, the trucks, the
building rent and the space needed are those of its Table 1. The freight rates are not the study's, which prints none:
they come with the data, or are assumed.</p>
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

    caveat = footnote(*(group[0].region for group in groups))
    if caveat:
        caveat = f'<p class="caveat">Data: {escape(caveat)}</p>'
    return PAGE.substitute(caveat=caveat, groups="\n".join(map(_group, groups)))


def _group(answers: Sequence[Answer]) -> str:
    """A baseline, which comes first, and the scenarios that are measured from it."""
    baseline, *others = answers
    region, scenario = baseline.region, baseline.scenario
    place = region.name or "this region"
    plan = plan_text(scenario.objective, scenario.centers)
    about_the_baseline = f"“{scenario.name}” is {plan}, given the inputs in the first column."
    paragraphs = [f"{about_the_baseline} {_about_the_data(region)}"]
    if any(map(_uses_the_core, answers)):
        paragraphs.append(_about_the_core(region))

    parts = [f"<h2>Compared with “{escape(scenario.name)}” on {escape(place)}</h2>"]
    parts += [f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs]
    parts += [_table([baseline, *some]) for some in _split_evenly(others)]
    return "\n".join(parts)


def _split_evenly(answers: list[Answer]) -> list[list[Answer]]:
    """As few lists as keep to MOST_BESIDE answers each, and at least one."""
    count = math.ceil(len(answers) / MOST_BESIDE) or 1
    ends = [math.ceil(len(answers) * table / count) for table in range(count + 1)]
    return [answers[start:end] for start, end in pairwise(ends)]


def _about_the_data(region: Region) -> str:
    zones = counted(int(region.served.sum()), "zone")
    text = f"The data has {zones}, which need {region.demand.sum():,.0f} t/day."
    limits = region.zones[region.candidate].filter(["capacity_t", "minimum_t"])
    if limits.notna().any(axis=None):
        text += " It sets limits on the size of centers, which hold in every column."
    return text


def _uses_the_core(answer: Answer) -> bool:
    scenario = answer.scenario
    if scenario.core_growth or scenario.suburb_growth:
        return True
    areas = {*scenario.forbidden, *scenario.land_factors, *scenario.demand_factors}
    return any(not is_zone(answer.region, area) for area in areas & {"core", "suburbs"})


def _about_the_core(region: Region) -> str:
    middle = "the middle of the demand" if region.center is None else "the city center"
    inside = core(region) & region.served
    largest_first = np.argsort(-region.demand, kind="stable")
    names = region.names
    members = [names[zone] for zone in largest_first if inside[zone]]
    named = ", ".join(members) if len(members) <= MOST_NAMED else listed(members)
    return (
        f"The core is the zones nearest to {middle} that together hold at least half the demand: "
        f"{named}. The suburbs are all the other zones."
    )


def _table(answers: Sequence[Answer]) -> str:
    """A column for each answer. The first is the baseline."""
    shown = {"centers", "objective"}
    for answer in answers:
        shown.update(differences(answer.scenario, Scenario()))
    sections = [
        _section("Inputs", [_inputs(answer, shown) for answer in answers]),
        _section("Each day", [_totals(answer) for answer in answers]),
        _section("Plan", [_plan(answer) for answer in answers]),
    ]
    names = "".join(f'<th scope="col">{escape(answer.scenario.name)}</th>' for answer in answers)
    return (
        f'<table style="width: min(100%, {11 + 32 * len(answers)}em)"><colgroup><col></colgroup>'
        f"<thead><tr><td></td>{names}</tr></thead><tbody>{''.join(sections)}</tbody></table>"
    )


def _section(heading: str, columns: list[Cells]) -> str:
    """A heading and its rows. A row that is empty is left out."""
    rows = [f'<tr><th colspan="{len(columns) + 1}">{heading}</th></tr>']
    for name in columns[0]:
        texts = [column[name] for column in columns]
        if any(texts):
            cells = "".join(f"<td>{text}</td>" for text in texts)
            rows.append(f'<tr><th scope="row">{escape(name)}</th>{cells}</tr>')
    return "".join(rows)


def _inputs(answer: Answer, shown: set[str]) -> Cells:
    changed = differences(answer.scenario, answer.baseline.scenario)
    cells = {}
    for name, value in settings(answer.scenario).items():
        if name in shown:
            text = escape(value_text(name, value, answer.region))
            heading = label(name, answer.region.currency)
            cells[heading] = f"<b>{text}</b>" if name in changed else text
    return cells


def _totals(answer: Answer) -> Cells:
    cells = {"Warning": _warning(answer)}
    for part, amount in amounts(answer.plan).items():
        cells[PARTS[part]] = escape(amount)

    if answer.measured_from is None:
        cells[KEPT] = cells[MOVED] = "This is the baseline"
    else:
        for plan, change in effects(answer).items():
            cells[plan] = f"<b>{change}</b>"
        if note := forbidden_note(answer):
            cells[KEPT] += f"<br>{escape(note)}"
    cells["A close choice"] = escape(near_tie(answer))
    return cells


def _warning(answer: Answer) -> str:
    text = yen_warning(answer, "this scenario") or yen_warning(answer.baseline, "the baseline")
    return f'<b class="warning">{escape(text)}</b>' if text else ""


def _plan(answer: Answer) -> Cells:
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
