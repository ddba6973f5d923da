import json

import pytest

import locmodel as lm
from locmodel.replication import pooled
from locmodel.replication.store import StaleResultError, Store


def test_saved_plans_come_back_whole_and_an_edit_is_caught(toy, tmp_path, monkeypatch):
    monkeypatch.setattr(pooled, "SIZES", (2, 5))
    pooled.saved_pooled(Store(tmp_path), toy)
    strict = Store(tmp_path, strict=True)
    for (_, centers), plan in pooled.saved_pooled(strict, toy).items():
        assert plan.value == pytest.approx(lm.solve_pooled(plan.problem, centers).value)
        assert plan.proven and len(plan.sites) == centers and all(plan.check().values())

    path = tmp_path / "pooled" / "co2_02.json"
    saved = json.loads(path.read_text())
    saved["result"]["value"] *= 1.001
    path.write_text(json.dumps(saved))
    with pytest.raises(StaleResultError, match="co2_02: its replay"):
        pooled.saved_pooled(strict, toy)
