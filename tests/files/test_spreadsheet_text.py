import pandas as pd

import locmodel as lm
from locmodel.files.export import to_csv


def test_every_formula_sign_is_made_inert():
    names = [f"{sign}A1" for sign in "=+-@＝＋－＠"]
    assert to_csv(pd.DataFrame({"name": names})).split() == ["name", *(f"'{n}" for n in names)]


def test_every_word_for_yes_and_no():
    words = ["1", "TRUE", "yes", "Y", "はい", "○", "0", "False", "no", "n", "いいえ", "×"]
    zones = pd.DataFrame({"name": words, "x_km": range(12), "y_km": 0, "demand": 1})
    assert (
        lm.read_region(zones.assign(candidate=words)).candidate.tolist() == [True] * 6 + [False] * 6
    )
