"""What a matrix's corner, titles and footnotes say that its rows are."""

import re
from typing import NamedTuple

from ..table import Matrix
from ..vocabulary import SITE, THING, ZONE, likely, meaning, plain, split_unit, squeeze, words_of

# The rows may be said to be "origins" or "destinations", "sites" or "zones".
OPPOSITE = {
    "origins": "destinations",
    "destinations": "origins",
    "sites": "zones",
    "zones": "sites",
}
_ENDS = {
    "origins": r"from|origins?|orig|o|source|src|start|departures?|senders?|shippers?|suppl(y|iers?)"
    r"|von|出?発(?!表|行|生)\w*|起点|出荷\w*",
    "destinations": r"to|destinations?|dest|dst|d|target|end|arrivals?|receivers?|consignees?"
    r"|nach|到?着\w*|終点|目的地|入荷\w*",
}
_ARE_PLACES = {"zones": ZONE, "sites": f"{SITE}|facilitie"}
_SAYS_NOTHING = re.compile(
    rf"(unnamed\d*|level0|index|x|rowlabels|行ラベル|(({THING}|state|province|prefecture|country|region"
    r"|airport|都道府県|県|国)s?)?(id|no|code|number|name|コード|番号|名)?"
    r"|t|tons?|tonnes?|トン|flows?|freight|demand)"
)

# A sentence such as "Rows are destinations", "origins in columns", "From ↓" or 行：着地.
_SIDE = r"(?P<side{0}>\b(?:rows?|columns?|down|across)\b|[↓→]|(?<![発銀旅走])[行列縦横])"
_END = r"(?P<end{0}>\b(?:origins?|destinations?|from|to)\b|出?発地?|到?着地?|起点|終点|目的地)"
_BETWEEN = r"(?:[ :=(はがに]|\b(?:is|are|the|an?|each|in|as|on|show|give|list|hold)s?\b|域|軸)*"
_PAIRING = re.compile(
    f"{_SIDE.format(1)}{_BETWEEN}{_END.format(1)}|{_END.format(2)}{_BETWEEN}{_SIDE.format(2)}"
)
_ROWS = ("row", "rows", "down", "↓", "行", "縦")


class Statement(NamedTuple):
    """`rows` is one of OPPOSITE's words, or "" if nothing says what the rows are."""

    rows: str = ""
    text: str = ""  # the text that says so; or else one that may, and that we do not understand


def what_the_rows_are(matrix: Matrix) -> Statement:
    """By the corner, or else by a heading over the columns, a title or a footnote.

    If two of these disagree, the first counts, with a warning.
    """
    statements = [_by_corner(matrix), *_by_headings(matrix)]
    for text in matrix.titles() + matrix.footnotes():
        statements.append(_by_sentence(text))

    clear = [statement for statement in statements if statement.rows]
    if not clear:
        return next((statement for statement in statements if statement.text), Statement())
    first = clear[0]
    for other in clear:
        if other.rows == OPPOSITE[first.rows] and not matrix.options.rows:
            matrix.warn(
                f"{first.text!r} says that the rows are the {first.rows}, and so they are read, but "
                f"{other.text!r} says that they are the {other.rows}. Correct one of them"
            )
            break
    return first


def header_says(header: str) -> str:
    """ "zones" or "sites", for a header such as "Customer ID" or "depot/client". Otherwise ""."""
    first_part = squeeze(re.split(r"[/\\＼]", header)[0])
    for kind, words in _ARE_PLACES.items():
        if re.fullmatch(f"(from|to)?({words})s?(id|no|code|number|name|名)?", first_part):
            return kind
    return ""


def ends_named(text: str) -> list[str]:
    """Which ends of a trip a short heading names, in its order, as "O/D" and "destination_id" do."""
    text = re.sub(r"(?i)\b(t|tons?|tonnes?)\s*/\s*d\b", "", text)  # that d is a day
    # Part the ends that are written as one word: "OD", "fromto" and 発着.
    text = re.sub(r"(?i)^(o(?=d\b)|from(?=to))", r"\1 ", text)
    text = re.sub(r"(?<=[^\W到出])(?=到?着|出?発)", " ", text)
    words = words_of(text)
    if not words or not _end_called(words[0]):
        words = words[-1:] if len(words) <= 3 else []  # as in "State of origin"
    ends = [end for word in words if (end := _end_called(word))]
    return list(dict.fromkeys(ends))


def _end_called(word: str) -> str:
    """Which end of a trip this word names: "origins" or "destinations". Otherwise ""."""
    for end, forms in _ENDS.items():
        if re.fullmatch(f"({forms})(id|code|name|zone)?", word):
            return end
    return ""


def _by_corner(matrix: Matrix) -> Statement:
    """What the top-left cell says. If it names both ends, as "O/D" does, the first is the rows'."""
    corner = matrix.corner
    if corner in matrix.places:
        return Statement()
    runs_from_left_to_right = re.search(r"→\s*\w", corner) and "↓" not in corner  # "from → to"
    said = {rows for _, rows in _pairings(corner)}  # as in "To →", or "origin (rows)"
    if len(said) == 1 and not runs_from_left_to_right:
        return Statement(said.pop(), corner)

    ends = ends_named(corner)
    if len(ends) == 2 and ends[0] == "destinations" and not re.search(r"[/\\_|-]", plain(corner)):
        return Statement(
            "", corner
        )  # as in a cell with a diagonal, whose upper word is the columns'
    if ends:
        return Statement(ends[0], corner)
    if places := header_says(corner):
        return Statement(places, corner)
    return Statement() if _says_nothing(corner) else Statement("", corner)


def _says_nothing(corner: str) -> bool:
    """As a blank does, or a word for any place, or for what the cells hold."""
    words = split_unit(corner)[0]
    heads_numbers = likely("km", corner) or meaning("zones", corner)
    return bool(heads_numbers or likely("id", corner) or _SAYS_NOTHING.fullmatch(words))


def _by_headings(matrix: Matrix) -> list[Statement]:
    """A cell just above the header that names one end: above the columns, it is theirs."""
    statements = []
    above = matrix.sheet.texts(matrix.top - 1) if matrix.top > 0 else []
    headings = [*enumerate(above), (matrix.side + 1, matrix.sheet.over_columns)]
    for at, text in headings:
        ends = ends_named(text)
        if len(ends) != 1 or len(words_of(text)) > 2 or text in matrix.places:
            continue
        if at > matrix.side:
            statements.append(Statement(OPPOSITE[ends[0]], text))
        else:
            statements.append(Statement("", text))  # it could be either side's
    return statements


def _pairings(text: str) -> list[tuple[str, str]]:
    """For each word of the text that is paired with a side: that word, and what it makes the rows."""
    found = []
    for match in _PAIRING.finditer(plain(text).casefold()):
        side, word = match["side1"] or match["side2"], match["end1"] or match["end2"]
        end = _end_called(word)
        found.append((word, end if side in _ROWS else OPPOSITE[end]))
    return found


def _by_sentence(text: str) -> Statement:
    """What a title or a footnote says, as in "Rows are destinations". Most say nothing."""
    pairings = _pairings(text)
    words, said = {word for word, _ in pairings}, {rows for _, rows in pairings}
    by_chance = words in ({"to"}, {"from"})  # as in "Cells may not add up to the row totals"
    if len(said) == 1 and not by_chance:
        return Statement(said.pop(), text)

    folded = plain(text).casefold()
    speaks_of_sides = re.search(r"\b(rows?|columns?)\b|[行列縦横][:はが]", folded)
    speaks_of_ends = re.search(r"origin|destination|\bsen[dt]|receiv|発地|着地", folded)
    return Statement("", text) if speaks_of_sides and speaks_of_ends else Statement()
