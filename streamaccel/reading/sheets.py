"""Small tables that people type, in CSV or Excel: a participants table, a diary."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ..errors import InputError, quoted
from .decoding import decode
from .workbook import is_workbook, sheets

LARGEST_FILE = 1 << 27
MOST_TITLE_ROWS = 30
EMPTY = ("", "na", "n/a", "nan", "null", "none", "-", "#n/a")
FindColumns = Callable[[list[str]], dict[str, int] | None]


@dataclass(frozen=True, slots=True)
class SheetRow:
    """`cells` are the row's text by role, and `names` the headings as the user wrote them."""

    number: int
    cells: dict[str, str]
    names: dict[str, str]

    def get(self, role: str) -> str | None:
        text = self.cells.get(role, "")
        return None if text.lower() in EMPTY else text

    def place(self, role: str | None = None) -> str:
        return f"row {self.number}" + (f", column {quoted(self.names.get(role, role))}" if role else "")

    def error(self, role: str | None, problem: str) -> InputError:
        return InputError(problem, place=self.place(role))


def tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip().strip("\u200b\ufeff")


def _text_tables(content: bytes) -> Iterator[Iterable[list[str]]]:
    text = decode(content)
    if "\0" in text:
        raise InputError("This is not a table. Save it as CSV or as an Excel workbook.")
    for separator in (",", ";", "\t", "|"):
        yield _csv_rows(text, separator)


def _csv_rows(text: str, separator: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if any("\n" in cell and cell.count(separator) >= len(row) > 0 and cell.endswith("\n") for cell in row):
                raise csv.Error
            yield row
    except csv.Error:
        raise InputError('A quotation mark (") is not closed, or a cell is far too long. Correct it.') from None


def read_sheet(path: Path, find_columns: FindColumns, expected: str) -> list[SheetRow]:
    """The rows below the first row of headings that `find_columns` understands. Empty ones are left out."""
    with path.open("rb") as file:
        content = file.read(LARGEST_FILE + 1)
    if len(content) > LARGEST_FILE:
        raise InputError("It is over 128 MB, which is too large for such a table. Check that it is the right file.")
    tables = (rows for _, rows in sheets(path)) if is_workbook(content[:4096]) else _text_tables(content)
    candidates = []
    for table in tables:
        rows = enumerate(table, 1)
        for _, headings in islice(rows, MOST_TITLE_ROWS):
            if columns := find_columns([tidy(each) for each in headings]):
                candidates.append((len(columns), columns, headings, rows))
                break
    if not candidates:
        raise InputError(f"No row of headings is found. {expected}")
    _, columns, headings, rows = max(candidates, key=lambda candidate: candidate[0])
    names = {role: tidy(headings[index]) for role, index in columns.items()}
    found = []
    for number, row in rows:
        if any(map(tidy, row[len(headings) :])):
            raise InputError(
                "It has more cells than there are headings. Put quotes round text with commas.", place=f"row {number}"
            )
        cells = {role: tidy(row[index]) for role, index in columns.items() if index < len(row)}
        if any(cells.values()) and cells != names:
            found.append(SheetRow(number, cells, names))
    return found


def number_in(row: SheetRow, role: str, lowest: float, highest: float) -> float | None:
    text = row.get(role)
    if text is None:
        return None
    if (
        re.fullmatch(r"\d+([.,]\d+)?([eE]\+?\d\d?)?", text, re.ASCII)
        and lowest <= (value := float(text.replace(",", "."))) <= highest
    ):
        return value
    raise row.error(role, f"{quoted(text)} is not a number from {lowest:g} to {highest:g}. Write the number alone.")
