"""What the fourth release, 823efa3, exported and stored is still there, and still opens.

fourth/answers.json holds that release's names and signatures. Never regenerate it.
"""

import json
import shutil

import pandas as pd
import pytest
from released.comparing import (
    RELEASED,
    assert_answer_kept,
    assert_arguments_kept,
    assert_names_kept,
)

import locmodel as lm
from locmodel.cli import main

STORED = RELEASED / "fourth"


def test_every_name_and_argument_is_kept():
    answers = json.loads((STORED / "answers.json").read_text("utf-8"))
    assert_names_kept(answers["names"])
    assert_arguments_kept(answers["signatures"])


@pytest.mark.filterwarnings("error:.*(area|cost has changed)")
def test_the_stored_scenarios_open_to_their_answers():
    assert_answer_kept(STORED / "tokyo_scenario.json", lm.load_tokyo("all"))
    assert_answer_kept(STORED / "region_scenario.json", lm.read_region(STORED / "region"))


def test_a_stored_study_resumes_to_the_same_tables_with_nothing_set_aside(tmp_path, capsys):
    out = shutil.copytree(STORED / "study", tmp_path / "study")
    flags = ["--starts", "40", "--set", "floor_price=12"]
    assert main(["reproduce", "--region", str(STORED / "region"), "--out", str(out), *flags]) == 0
    assert "0 searched now, and 10 reused" in capsys.readouterr().out
    assert not (out / "set-aside").exists()
    tables = list(STORED.glob("study/figures/*.csv"))
    assert len(tables) == 11
    for table in tables:
        pd.testing.assert_frame_equal(pd.read_csv(out / "figures" / table.name), pd.read_csv(table))
