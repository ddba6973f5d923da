import re

import pandas as pd
import pytest
from conftest import ROOT

from locmodel.files.export import to_csv
from locmodel.replication.gallery import CAPTIONS, section, write_tokyo_page


def links(page):
    return re.findall(r"\]\(([^)]+)\)", page.read_text("utf-8"))


@pytest.mark.parametrize(("group", "folder"), [("paper", ""), ("further", "supplement")])
def test_each_page_has_every_committed_result_and_links_that_work(group, folder):
    page = ROOT / "figures" / folder / "README.md"
    assert {path.stem for path in page.parent.glob("*.csv")} == set(CAPTIONS[group])
    for name in CAPTIONS[group]:
        assert re.search(rf"\({name}\.csv\).*\[notebook ", page.read_text("utf-8")), name
    assert [link for link in links(page) if not (page.parent / link).exists()] == []


def test_an_older_copy_with_all_its_notebooks_in_one_folder_gets_its_pages(tmp_path):
    for name in "notebooks/12_pooled.ipynb", "figures/pooled_curves.csv", "figures/claims.csv":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(r"study.save(\"pooled_curves\", table)")
    write_tokyo_page(tmp_path, 10, 1)
    found = links(tmp_path / "figures/supplement/README.md")
    assert found == ["../README.md", "../pooled_curves.csv", "../../notebooks/12_pooled.ipynb"]
    assert links(tmp_path / "figures/README.md") == [
        "supplement/README.md",
        "../notebooks/06_replication.ipynb",
        "claims.csv",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_table_shows_nothing_that_was_written_for_a_spreadsheet(tmp_path, encoding):
    claim = {"claim": "A", "paper": "0.3%", "measured": "-1.75%", "verdict": "B", "rule": "C"}
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures/claims.csv").write_text(to_csv(pd.DataFrame([claim])), encoding)
    assert "| A | 0.3% | -1.75% | B | C |" in section(
        tmp_path, "claims", CAPTIONS["paper"]["claims"], []
    )
