import warnings

import pandas as pd
import pytest

import locmodel as lm
from locmodel.plots import labels


@pytest.mark.parametrize("installed", [True, False])
def test_japanese_names(monkeypatch, installed):
    if installed and not labels._cjk_font():
        pytest.skip("no CJK font is installed")
    if not installed:
        monkeypatch.setattr(labels, "_cjk_font", lambda: None)
    labels._notice.cache_clear()
    zones = pd.DataFrame(
        {"id": ["1", "2"], "name": ["大阪", "神戸"], "x_km": [0, 9], "y_km": 0, "demand": 1}
    )
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        figure = lm.plot_map(lm.solve(lm.cost_problem(lm.read_region(zones)), 2))
        figure.render("png", 50), figure.render("pdf")
    assert len(notices) == (not installed)
    assert set(zones["name" if installed else "id"]) <= {t.get_text() for t in figure.axes[0].texts}
