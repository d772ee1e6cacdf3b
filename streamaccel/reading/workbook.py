"""Excel workbooks as rows of text."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path

from ..calendar import clock_reading, seconds_of
from ..errors import InputError

LARGEST_UNPACKED = 1 << 29
MOST_CELLS = 30_000_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(head: bytes) -> bool:
    parts = (b"[Content_Types].xml", b"xl/", b"_rels/", b"docProps/", b"opendocument.spreadsheet")
    return head.startswith(_OLD_EXCEL) or (head.startswith(b"PK") and any(part in head for part in parts))


def sheets(path: Path) -> Iterator[tuple[str, Iterator[list[str]]]]:
    """Each sheet's name and its rows, from row 1."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_size(path)
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            if sheet.height:
                yield name, ([_text(cell) for cell in row] for row in sheet.iter_rows())
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise InputError(f"It cannot be read as an Excel workbook ({error}). Save it again, or as CSV.") from None


def _check_size(path: Path) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell in a far corner would ask for all memory."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST_UNPACKED:
            raise InputError("The workbook unpacks to over 512 MB. Save it as CSV.")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                columns = rows = 1
                with archive.open(name) as sheet:
                    while xml := sheet.read(1 << 22):
                        for letters in set(re.findall(rb' r="([A-Z]{1,3})\d+"', xml)):
                            columns = max(columns, 26 ** (len(letters) - 1) * (letters[0] - 64))
                        rows = max([rows, *map(int, re.findall(rb'<row [^>]*?r="(\d{1,9})"', xml)[-1:])])
                if rows * columns > MOST_CELLS:
                    raise InputError(
                        f"A sheet spans over {MOST_CELLS:,} cells. Delete far-off cells, or save it as CSV."
                    )


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime):
        return clock_reading(seconds_of(cell)).isoformat(" ")
    if isinstance(cell, time):
        return clock_reading(seconds_of(datetime.combine(date(2000, 1, 1), cell))).time().isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
