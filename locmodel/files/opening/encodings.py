"""From a file's bytes to its text, in any usual encoding."""

import codecs
import re

from ..sheet import RegionError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # first, as it begins like UTF-16's
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Shift_JIS and Windows-1252 each misread the other in a telltale way. Japanese becomes a run of
# signs that no Western name holds, and "Zürich" gets one stray kanji among its Latin letters.
_MISREAD_JAPANESE = re.compile("[ƒ‚„…†‡ˆ‰‹›˜™•¢¤¦§¨¬¯±¶¸¼½¾]|[^\0-\x7f]{4}|[“”‘’–—][^\0-\x7f]")
_MISREAD_WESTERN = re.compile(r"[A-Za-z][^\0-\x7f]|[^\0-\x7f][A-Za-z]")


def decode(data: bytes, source: str, encoding: str | None) -> tuple[str, str]:
    """The text, and the encoding's name if it had to be inferred. `encoding` is the user's word."""
    declared = _unicode_form(data)
    text, inferred = _decoded(data, declared or "utf-8"), ""
    if text is None and encoding and not declared:
        text = _decoded(data, encoding)
    if text is None:
        _refuse_damaged_utf8(data, source)
    if text is None and not encoding and not declared:
        text, inferred = _japanese_or_western(data, source)
    if text is None or "\0" in text:
        raise RegionError(f"{source}: this is not text in a known encoding. Save it as CSV UTF-8.")
    return text, inferred


def _unicode_form(data: bytes) -> str:
    """The encoding that a byte-order mark shows, or the many zero bytes of UTF-16. Otherwise ""."""
    for mark, name in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return name
    if data.count(0) > len(data) / 8:
        return "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    return ""


def _decoded(data: bytes, encoding: str) -> str | None:
    """None if the bytes are not in this encoding."""
    if encoding == "utf-8":
        encoding = "utf-8-sig"  # a mark in the text would double the memory that it takes
    try:
        return data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeError:
        return None
    except LookupError:
        raise RegionError(f"unknown encoding {encoding!r}: try cp932 or cp1252") from None


def _refuse_damaged_utf8(data: bytes, source: str) -> None:
    """Text whose letters are mostly sound UTF-8 is not in another encoding."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    sound = len(re.findall(r"[^\0-\x7f\ufffd]", text))
    if sound > 2 * damaged > 0:
        row = text[: text.index("\ufffd")].count("\n") + 1
        raise RegionError(f"{source}, row {row}: a damaged letter in UTF-8 text. Retype it.")


def _japanese_or_western(data: bytes, source: str) -> tuple[str | None, str]:
    """The text in Shift_JIS or in Windows-1252, whichever fits, and that encoding's name."""
    japanese, western = _decoded(data, "cp932"), _decoded(data, "cp1252")
    if japanese is None or re.search(
        r"[\ue000-\uf8ff]", japanese
    ):  # private use: another code page
        return western, "cp1252"
    if western is None or _MISREAD_JAPANESE.search(western):
        return japanese, "cp932"
    if _MISREAD_WESTERN.search(japanese):
        return western, "cp1252"

    lines = enumerate(data.splitlines(), 1)
    row, line = next((row, line) for row, line in lines if not line.isascii())
    raise RegionError(
        f"{source}, row {row}: this reads {line.decode('cp932')!r} in Shift_JIS and "
        f"{line.decode('cp1252')!r} in Windows-1252. Save the file as UTF-8, or give the "
        "encoding (cp932 or cp1252)."
    )
