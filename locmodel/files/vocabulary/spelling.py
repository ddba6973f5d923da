"""A cell as text, and the forms in which two texts are compared."""

import re
import unicodedata
from typing import Any


def as_text(cell: Any) -> str:
    if type(cell) is str and cell.isascii():  # nearly every cell
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else unicodedata.normalize("NFC", str(cell)).strip().strip("\u200b")


def squeeze(cell: Any) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", as_text(cell)).casefold())


def plain(key: str) -> str:
    """Full-width digits match their plain forms, and so does a 7 that was saved as 7.0."""
    return re.sub(r"^(\d+)\.0$", r"\1", unicodedata.normalize("NFKC", key))


def loosely(key: str) -> str:
    """Ids that are alike in this form are worth a hint, but are not the same."""
    return key.lstrip("0").casefold()


def words_of(cell: Any) -> list[str]:
    """A header's words, however they are joined: "tons_per_year", "TotalMiles" or "年間需要"."""
    text = re.sub("(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", as_text(cell)))
    text = re.sub(
        r"^(dist(ance)?|length|time|duration|距離|[xy](?!ear|r))", r"\1 ", text.casefold()
    )
    text = re.sub("[年月週]間", r" \g<0> ", text.replace("nautical miles", "nmi"))
    return re.findall(r"[^\W_]+", re.sub(r"\bt/[ay]\b", "t year", text))
