import shutil

import numpy as np
import pytest
from conftest import ROOT

import locmodel as lm
from locmodel.freight import Freight
from locmodel.tokyo.build import build_tokyo, fitted_demand
from locmodel.tokyo.municipalities import verify


def test_tokyo_has_the_published_counts(tokyo):
    for region in tokyo, lm.load_tokyo(fitted=False):
        sizes = [len(t) for t in (region.zones, region.supplies, region.commodities, region.flows)]
        assert sizes == [283, 9, 8, 20_376]
        assert region.flows["tons"].sum() == pytest.approx(49_867, abs=1e-6)
        assert region.flows["tons"].min() > 0
    assert tokyo.zones["prefecture"].value_counts().to_dict() == {
        "Saitama": 90,
        "Chiba": 80,
        "Kanagawa": 60,
        "Tokyo": 53,
    }
    assert tokyo.zones["name"].is_unique and tokyo.zones["name_ja"].is_unique


def test_tokyo_is_what_its_sources_and_the_fit_give(tmp_path, tokyo):
    build_tokyo(ROOT / "data", tmp_path)
    for path in tmp_path.rglob("*.*"):
        assert path.read_bytes() == (ROOT / "data" / path.relative_to(tmp_path)).read_bytes(), path
    slow = Freight.of(tokyo)
    quick = fitted_demand().apply(slow)
    for name in "volume", "tons", "transport_yen_km", "delivery_yen_km", "operating":
        assert np.allclose(getattr(quick, name), getattr(slow, name), rtol=1e-4, atol=0.01)


def test_a_changed_source_is_refused(tmp_path):
    shutil.copytree(ROOT / "data" / "raw", tmp_path / "raw")
    (tmp_path / "raw" / "geonames.csv").write_text("x")
    with pytest.raises(ValueError, match=r"geonames\.csv"):
        verify(tmp_path / "raw")
