"""What one text means: a number, a unit or a column's role. A header's synonym goes in LIKELY."""

import re
import unicodedata
from typing import Any

from ..units import LENGTHS


def as_text(cell: Any) -> str:
    """A cell as a spreadsheet would show it, without the spaces around it."""
    if type(cell) is str and cell.isascii():  # nearly every cell
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    if cell is None:
        return ""
    return unicodedata.normalize("NFC", str(cell)).strip().strip("\u200b")


def squeeze(cell: Any) -> str:
    """Only its letters and digits, in lower case: the form in which headers are compared."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", as_text(cell)).casefold())


def plain(key: str) -> str:
    """Full-width digits match their plain forms, and so does a 7 that was saved as 7.0."""
    return re.sub(r"^(\d+)\.0$", r"\1", unicodedata.normalize("NFKC", key))


def loosely(key: str) -> str:
    """Ids that are alike in this form are worth a hint, but are not the same."""
    return key.lstrip("0").casefold()


def words_of(cell: Any) -> list[str]:
    """A header's words, however they are joined: "tons_per_year", "TotalMiles" or "年間需要"."""
    text = re.sub("(?<=[a-z])(?=[A-Z])", " ", plain(as_text(cell))).casefold()
    # Set apart a first word that a unit may be joined to, as in "distkm", and a Japanese period.
    text = re.sub(r"^(dist(ance)?|length|time|duration|距離|[xy](?!ear|r))", r"\1 ", text)
    text = re.sub("[年月週]間", r" \g<0> ", text)
    text = text.replace("nautical miles", "nmi")
    # A lone letter is a period only after tonnes: the D of O/D is none.
    text = re.sub(r"\bt/[ay]\b", "t year", text)
    text = re.sub(r"(?<![a-z])(t|tons?|tonnes?|per)[/ _]+d(?![a-z])", r"\1 day", text)
    return re.findall(r"[^\W_]+", text)


WKT = re.compile(r"(?i)(multi)?(point|polygon)[ zm]*\(\s*[-+.\d(]")  # well-known text
# What programs write in place of a blank distance.
_NO_ROUTE = "NA N/A #N/A NaN NULL <Null> None Inf Infinity ∞ - – —"
DASHES = {*"-‐–—―−－ー"}  # as official tables write "none"
NO_ROUTE = {form for word in _NO_ROUTE.split() for form in (word, word.lower(), word.upper())}
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def readings(cell: Any) -> dict[str, float]:
    """What a cell could mean as a number, under each decimal mark that fits it."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return {".": float(cell), ",": float(cell)}
    text = unicodedata.normalize("NFKC", as_text(cell)).replace("−", "-")
    found = {}
    for mark, pattern in _NUMBER.items():
        if pattern.fullmatch(text):
            thousands = "," if mark == "." else "."
            digits = re.sub(f"[ '’{thousands}]", "", text)
            found[mark] = float(digits.replace(",", "."))
    return found


def is_value(cell: Any) -> bool:
    """Whether the cell holds a number or a shape, as a header seldom does."""
    return bool(readings(cell) or WKT.match(as_text(cell)))


# Each unit's spellings. "time" and "other" are for numbers that say no more about themselves.
UNITS = {unit: length.spellings for unit, length in LENGTHS.items()} | {
    "s": "s|secs?|seconds?|秒",
    "h": "h|hrs?|hours?",
    "min": "mins?|minutes?|分",
    "time": "(travel|drive)?time|duration|(所要)?時間",
    "other": "other|cost",
}
DAYS_IN = {"day": 1, "week": 7, "month": 365 / 12, "year": 365}
_PERIODS = {
    "day": "day|daily|日",
    "week": "wk|week|weekly|週間?",
    "month": "month|monthly|monat|月間?",
    "year": "yr|year|yearly|annual|annually|annum|pa|jahr|年[間度]?",
}
# A multiple, in a header or a title: "thousand tons", "Tonnes ('000)", "1.000 t", "kt" or 千トン.
_MULTIPLE = re.compile(
    r"(?<![a-z])(thousands?|[mb]illions?|thous|ths|mio|mln|tsd|tausend|millionen"
    r"|milliers?|kt|k(ilo)?ton(ne)?s?)(?![a-z])"
    r"|(?<![\d.,])(1[., ]?|['’])?000s?(?!\d)|10\^[36]|[千万億](トン|t|人|世帯|件|個|円|[)\]]|$)"
)
TIMES = ("s", "min", "h", "time")


_TONNES = r"(in)?(t|tons?|tonnes?|トン)?((per|a)?(d|day|日|week|month|year|yr|y|a|annum|年|月))?"
_RENT = "(yen|jpy|円)?(per)?m2(per|a)?(d|day|日)"
# A header that states another unit is refused, unless the user names it.
OWN_UNITS = {"demand": _TONNES, "tons": _TONNES, "land_price": _RENT}


def unit_called(word: Any) -> Any:
    """ "mi" for "Miles". Whatever names no unit is returned as it is."""
    for unit, spellings in UNITS.items():
        if re.fullmatch(spellings, str(word).casefold()):
            return unit
    return word


def split_unit(cell: Any) -> tuple[str, str]:
    """A header, and what follows it in brackets, as in "Demand (t/day)"."""
    text = unicodedata.normalize("NFKC", as_text(cell))
    found = re.fullmatch(r"(.*?)[(\[](.*)[)\]]", text)
    return (squeeze(found[1]), squeeze(found[2])) if found else (squeeze(text), "")


def stated_unit(cell: Any) -> str | None:
    """The unit in a header such as "Distance (m)", "dist_km" or "TotalMiles"."""
    named = set(map(unit_called, words_of(cell)))
    units = [unit for unit in UNITS if unit in named]
    if units == ["m", "time"]:  # as in "time_m"
        return "min"
    return units[0] if units else None


def split_period(cell: Any) -> tuple[str, str | None]:
    """A header such as "Tonnes per year" without its period, and that period, if it has one."""
    words = words_of(cell)
    for period, forms in _PERIODS.items():
        if any(re.fullmatch(forms, word) for word in words):
            rest = [word for word in words if not re.fullmatch(f"{forms}|per|a", word)]
            return " ".join(rest), period
    return as_text(cell), None


_PLACE = {
    "id": "id code zoneid zonecode supplyid jiscode コード 市区町村コード 番号",
    "name": "name place placename zonename city town municipality 名前 名称 地名 市区町村 市区町村名",
    "lat": "lat latitude 緯度",
    "lon": "lon lng long longitude 経度",
    "x_km": "xkm",
    "y_km": "ykm",
}
MATRICES = ("distances", "flows")  # the tables that may come as one
LIMITS = ("capacity_t", "minimum_t")
_SITE = {"land_price": "landprice 地価", "candidate": "candidate 候補"} | dict.fromkeys(LIMITS, "")
# For each table and column, the headers that always mean it, as `squeeze` leaves them.
# A header added here would change what an old file means: add it to LIKELY.
HEADERS = {
    "zones": _PLACE | {"demand": "demand demandt demandtday tons tonnes 需要 需要量"} | _SITE,
    "sites": _PLACE | _SITE,
    "supplies": _PLACE,
    "commodities": {
        "id": "id code commodity 品目",
        "name": "name 名称",
        "transport_cost": "transportcost transportrate",
        "delivery_cost": "deliverycost deliveryrate",
    },
    "flows": {
        "supply": "supply supplyid origin from",
        "zone": "zone zoneid destination to",
        "commodity": "commodity commodityid 品目",
        "tons": "tons tonnes tonsday",
    },
    "distances": {"from": "from origin", "to": "to destination", "km": "km distancekm distance 距離"},
    "settings": {"key": "key", "value": "value"},
}  # fmt: skip
_MEANING = {
    (kind, header): role
    for kind, roles in HEADERS.items()
    for role, headers in roles.items()
    for header in headers.split()
}

SITE = "site|facility|warehouse|depot|dc|hub|candidate|plant|cent(er|re)|候補地|拠点|倉庫"
ZONE = "zone|customer|cust|client|demand(point|node)?|需要地|顧客|配送先"
THING = (
    f"({SITE}|{ZONE}|store|shop|supply|supplier|location|loc|node|point|place|city|town|village"
    "|municipality|county|district|ward|tract|area|店舗|地点|地域|都市|市町村|団体)"
)
_KEY = "(id|no|code|number|コード|番号)"
_END = f"{THING}?({_KEY}|name|名)?"
_AT = f"({THING}|intpt|centroid|geo|gps)?"
_DEGREES = r"(dd|deg|degrees|wgs84|\d\d)?"
_LENGTH = f"((in)?({'|'.join(UNITS.values())}))"
# Patterns for the headers that probably mean a column. They count only where it would be missed.
LIKELY = {
    "id": rf"({THING}|geo|object|feature|f){_KEY}\d*|zip(code)?|post(al)?code|fips|no|郵便番号",
    "name": rf"{THING}(name|名)?|name(\d+|en|ja)|label|title|nom|nombre",
    "lat": f"{_AT}(lat|latitude?|breite(ngrad)?|緯度|北緯){_DEGREES}",
    "lon": f"{_AT}(lon|lng|long|longitude?|länge(ngrad)?|経度|東経){_DEGREES}",
    "x_km": f"({_AT}(coord|pos)?x(coord?|coordinate|座標)?|easting){_LENGTH}?",
    "y_km": f"({_AT}(coord|pos)?y(coord?|coordinate|座標)?|northing){_LENGTH}?",
    "demand": r"(total|tot|daily|customer)?(demands?|pop|population|weights?|volume|quantity|qty"
    r"|orders|households|inhabitants|residents|einwohner)(total|est|(in)?(tons|tonnes))?\d*"
    "|総?人口(総数)?|世帯数|物量",
    "capacity_t": "capacityt(day)?",
    "minimum_t": "minimumt(day)?",
    "zone": f"({ZONE})({_KEY}|name)?",
    "tons": "demand|quantity|qty|volume|flow|amount",
    "from": f"(from|origin|orig|source|src|start|input|出発地?|起点){_END}"
    f"|({SITE})({_KEY}|name|名)?|infid",
    "to": f"(to|destination|dest|dst|target|end|到着地?|目的地|終点){_END}"
    f"|(?!demand$)({ZONE})({_KEY}|name|名)?|nearfid",
    "km": f"(total|near|road|network|travel|driv(e|ing)|route)?"
    f"((distance|dist|length|距離|{UNITS['time']}){_LENGTH}?|{_LENGTH})(p\\d\\d)?",
}  # fmt: skip


# Words that stand in a table's body, or on the margin of a matrix.
TOTAL = re.compile(r"((grand|sub)? ?totals?|sum|summe|gesamt|合計|総計|小計|計):?", re.IGNORECASE)
SUMS = re.compile(  # a word that a total's name may hold, among others
    r"\b(all|(sub)?total[es]?|sum(me)?|overall|whole|entire|combined|\w+wide|\w*gesamt\w*)\b|計|総数|全",
    re.IGNORECASE,
)
FOOTNOTE = re.compile(
    r"[(*※ ]*((sources?|notes?|units?|quelle|einheit)( \d)? ?:|(出典|出所|資料|注|備考|単位)\d?[:)])",
    re.IGNORECASE,
)
YES = dict.fromkeys(["1", "true", "yes", "y", "はい", "○"], True)
YES |= dict.fromkeys(["0", "false", "no", "n", "いいえ", "×"], False)
MARGIN = "min(imum)?|max(imum)?|mean|average|avg|median|supply|capacity(t|tday)?"
FIXED_COST = "(fixed|opening|setup)(costs?|charges?)|fixkosten|固定費"
_CODE = re.compile(r"(id|code|\b(no|key|zip|index|number|phone|year))\b")
REMARKS = "remarks?|notes?|comments?|備考"


def meaning(kind: str, cell: Any) -> str | None:
    """The column that a header names for certain."""
    return _MEANING.get((kind, squeeze(cell))) or _MEANING.get((kind, split_unit(cell)[0]))


def likely(column: str, cell: Any) -> bool:
    """Whether a header probably names this column, with or without its unit in brackets."""
    forms = squeeze(cell), split_unit(cell)[0]
    return column in LIKELY and any(re.fullmatch(LIKELY[column], form) for form in forms)


def could_mean(kind: str, column: str, cell: Any) -> bool:
    return likely(column, cell) or meaning(kind, cell) == column


def heads_a_code(header: str) -> bool:
    """Whether the numbers under it are labels, such as postcodes, and not amounts."""
    return likely("id", header) or bool(_CODE.search(" ".join(words_of(header))))


def states_multiple(text: str) -> bool:
    """Whether it says that the numbers are in thousands, or the like."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", text)  # as in ThousandTons
    return bool(_MULTIPLE.search(plain(spaced).casefold()))
