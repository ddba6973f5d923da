"""What the third release, 7beb978, exported and stored is still there, and still opens.

third/answers.json holds that release's names and signatures. Never regenerate it.
"""

import json
import shutil

import pytest
from released.comparing import (
    RELEASED,
    assert_answer_kept,
    assert_arguments_kept,
    assert_names_kept,
)

import locmodel as lm
from locmodel.cli import main, runner

STORED = RELEASED / "third"
ANSWERS = json.loads((STORED / "answers.json").read_text("utf-8"))


def test_every_exported_name_is_kept():
    assert_names_kept(ANSWERS["names"])


def test_every_released_argument_keeps_its_name_place_and_default():
    assert_arguments_kept(ANSWERS["signatures"])


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("tokyo", lambda: lm.load_tokyo("all")),
        ("region", lambda: lm.read_region(STORED / "region")),
    ],
)
def test_a_stored_scenario_opens_to_its_answer(name, read):
    assert_answer_kept(STORED / f"{name}_scenario.json", read())


def test_a_stored_study_resumes_with_every_search_reused(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(runner, "run_and_time", lambda *arguments: None)  # it only draws
    out = shutil.copytree(STORED / "study", tmp_path / "study")
    flags = ["--starts", "50", "--set", "floor_price=0.05", "--set", "land_a=0.01"]
    assert main(["reproduce", "--region", str(STORED / "region"), "--out", str(out), *flags]) == 0
    assert "0 searched now, and 12 reused" in capsys.readouterr().out
    stored, now = (sorted(root.glob("data/results/*")) for root in (STORED / "study", out))
    assert [path.read_bytes() for path in now] == [path.read_bytes() for path in stored]
    assert not (out / "set-aside").exists()
