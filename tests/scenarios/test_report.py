"""The report that `write_report` makes."""

import re
from dataclasses import replace

import pytest
from bavaria import bavaria, priced

import locmodel as lm
from locmodel.scenarios import write_report
from locmodel.scenarios.areas import core


def test_every_table_of_a_report_begins_with_the_baseline(toy, tmp_path):
    scenarios = [lm.Scenario(name=f"S{centers}", centers=centers) for centers in range(1, 6)]
    write_report(tmp_path / "report.html", scenarios, toy)
    heads = re.findall("<thead>.*?</thead>", (tmp_path / "report.html").read_text("utf-8"))
    assert [re.findall(r"S\d", head) for head in heads] == [["S1", "S2", "S3"], ["S1", "S4", "S5"]]


def test_a_report_needs_no_network_and_overwrites_nothing(tokyo, tmp_path):
    path, scenarios = tmp_path / "report.html", [lm.Scenario(), lm.Scenario(name="<i>", centers=2)]
    write_report(path, scenarios, tokyo)
    page = path.read_text("utf-8")
    assert "://" not in page and "<i>" not in page
    assert "not the paper&#x27;s survey" in page
    assert all(name in page for scenario in scenarios for name in scenario.solve(tokyo).names)
    with pytest.raises(FileExistsError):
        write_report(path, scenarios, tokyo)


def report_on(scenario, region, folder):
    write_report(folder / "report.html", [priced(), scenario], region, overwrite=True)
    return (folder / "report.html").read_text("utf-8")


def test_a_report_says_what_the_core_is_if_it_is_used(tmp_path):
    region = bavaria()
    assert "core" not in re.sub('src="[^"]*"', "", report_on(priced(2), region, tmp_path))
    page = report_on(replace(priced(), land_factors={"core": 2}), region, tmp_path)
    [named] = re.findall(r"The core is .* half the demand: (.*?)\.", page)
    assert set(named.split(", ")) == set(region.zones["name"][core(region)])


def test_a_report_says_if_the_baseline_s_sites_are_forbidden(tmp_path):
    region = bavaria()
    used = priced().solve(region).names[0]
    unused = next(name for name in region.names if name not in priced().solve(region).names)
    page = report_on(replace(priced(), forbidden=[used]), region, tmp_path)
    assert f"forbids {used}, so" in page and "No plan" in page and "Cost +0.0%" not in page
    assert "cannot keep" not in report_on(replace(priced(), forbidden=[unused]), region, tmp_path)
