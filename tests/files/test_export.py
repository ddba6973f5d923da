"""Tables that are safe to open in a spreadsheet."""

import pandas as pd
import pytest

from locmodel.files.export import to_csv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_every_formula_sign_is_made_inert():
    names = [f"{sign}A1" for sign in "=+-@＝＋－＠"]
    assert to_csv(pd.DataFrame({"name": names})).split() == ["name", *(f"'{n}" for n in names)]
