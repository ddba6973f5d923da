"""What openpyxl's public rows do not show, read from the XML inside a workbook. It is a zip file."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import IO, NamedTuple
from xml.etree import ElementTree

# Cells and rows that hold only a format. Each is matched only if the next states its own position.
_EMPTY_CELL = re.compile(rb'<c r="[^>]*(?:/>|></c>)(?=<c r=|</row>)')
_EMPTY_ROW = re.compile(rb'<row r="[^>]*(?:/>|></row>)(?=<row r=|</sheetData>)')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ />]")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([^"']+)""")
_CHUNK = 2**20


class Package(NamedTuple):
    trimmed: bytes  # the same workbook, less the cells that hold only a format
    merged: dict[str, list[str]]  # for each sheet's name, its merged ranges, such as "A1:D1"
    with_formulas: set[str]  # the names of the sheets that have any
    pending: bool  # it asks the spreadsheet to work its formulas out again


def unpack(data: bytes) -> Package:
    """A sheet may be formatted down to its millionth row, and openpyxl would parse every cell of that."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    main_part = _main_part(archive)
    sheet_at = _sheet_parts(archive, main_part)
    merged: dict[str, list[str]] = {name: [] for name in sheet_at.values()}
    with_formulas = set()

    trimmed = io.BytesIO()
    with zipfile.ZipFile(trimmed, "w") as copy:
        for part in archive.namelist():
            if part not in sheet_at:
                copy.writestr(part, archive.read(part))
                continue
            with archive.open(part) as source:
                xml = b"".join(map(_without_empty_cells, _whole_rows(source)))
            copy.writestr(part, xml)
            merged[sheet_at[part]] = [cells.decode() for cells in _MERGED.findall(xml)]
            if _FORMULA.search(xml):
                with_formulas.add(sheet_at[part])

    pending = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(main_part)))
    return Package(trimmed.getvalue(), merged, with_formulas, pending)


def _whole_rows(source: IO[bytes]) -> Iterator[bytes]:
    """A sheet's XML, in chunks that are cut between its rows."""
    rest = b""
    while chunk := source.read(_CHUNK):
        chunk = rest + chunk
        cut = max(0, chunk.rfind(b"<row "))
        yield chunk[:cut]
        rest = chunk[cut:]
    yield rest


def _without_empty_cells(xml: bytes) -> bytes:
    return _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", xml))


def _main_part(archive: zipfile.ZipFile) -> str:
    """The name of the part that lists the sheets."""
    for kind, part in _links(archive, "").values():
        if kind.endswith("/officeDocument") and part in archive.namelist():
            return part
    return "xl/workbook.xml"


def _sheet_parts(archive: zipfile.ZipFile, main_part: str) -> dict[str, str]:
    """The name of each sheet, by the name of its part."""
    links = _links(archive, main_part)
    names = {}
    for sheet in ElementTree.fromstring(archive.read(main_part)).iterfind(".//{*}sheet"):
        for attribute, value in sheet.items():
            if attribute.endswith("}id") and value in links:
                _, part = links[value]
                names[part] = sheet.attrib["name"]
    return names


def _links(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """By its id, the type and the target of each of this part's relationships. "" is the package."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    if listing not in archive.namelist():
        return {}
    links = {}
    for link in ElementTree.fromstring(archive.read(listing)):
        target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        links[link.attrib["Id"]] = link.attrib["Type"], target
    return links
