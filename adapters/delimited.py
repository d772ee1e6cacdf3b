"""Epochs in delimited text: ActiLife's exports, and plain tables with a time column."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pyarrow as pa

from streamaccel.epochs import CHANNELS, Epochs
from streamaccel.errors import IncompleteInputError, InputError
from streamaccel.sources import ReadOptions, Source, SourceInfo

from .actilife_header import read_header
from .cells import EMPTY_CELLS, decimal_mark, has_empty_cells, to_numbers
from .checks import RowError, check_values
from .columns import TIME_ROLES, Roles, is_data, names_counts, roles_by_mode, roles_by_name
from .rows import SEPARATORS, RowParser, is_blank, split
from .text_stream import TextStream, looks_like_text
from .timing import Table, dates_in, find_timing, settle_order

SAMPLE_ROWS = 1000
MOST_TITLE_LINES = 200
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?")


class DelimitedSource(Source):
    priority = 100
    suffixes = (".csv", ".tsv", ".csv.gz", ".tsv.gz")

    @classmethod
    def recognises(cls, head: bytes) -> bool:
        return looks_like_text(head)

    def __init__(self, path: Path, options: ReadOptions) -> None:
        super().__init__(path, options)
        self.stream = TextStream(path)
        lines = self.stream.head_lines
        if self.stream.is_whole and self.stream.unterminated:
            lines = [*lines, self.stream.unterminated]
        self.header = header = read_header(lines)
        separator, names, first = self._find_table(lines)
        sample = lines[first : first + SAMPLE_ROWS]
        rows = [split(line, separator) for line in sample if not is_blank(line)]
        if not rows:
            raise IncompleteInputError("The file holds no epochs. Export it again.")
        roles = roles_by_mode(header, rows) if header and not names else roles_by_name(names, rows[0])
        self.roles = _without_empty_channels(roles, rows)
        self.parser = _parser(separator, names, rows, self.roles)
        self.offset, self.line, self.rows = self.stream.start_of_line(first), first + 1, 0
        ending = "\n" if first + len(sample) <= len(self.stream.head_lines) else ""
        table, numbers = self.parser.as_text(("\n".join(sample) + ending).encode(), self.roles, self.line)
        with _placed(numbers):
            order, notes = settle_order(dates_in(table), self._all_dates, header, options, f"line {numbers[0]}")
            self.timing = find_timing(table, order, self.parser.decimal, header)
        self.info = SourceInfo(
            kind="ActiLife CSV" if header else "table",
            epoch_seconds=self.timing.epoch_seconds,
            channels=tuple(name for name in CHANNELS if name in self.roles),
            device=header.device if header else None,
            serial=header.serial if header else None,
            limb=header.from_banner(r"limb: (\w+)") if header else None,
            notes=(*notes, *self.timing.notes),
        )

    def _find_table(self, lines: list[str]) -> tuple[str, list[str], int]:
        """The separator, the names if there are any, and the line on which the rows begin."""
        first = self.header.lines if self.header else 0
        for number, line in enumerate(lines[first : first + MOST_TITLE_LINES], first):
            if is_blank(line):
                continue
            separators = [each for each in SEPARATORS if len(split(line, each)) > 1] or [","]
            for separator in separators:
                if names_counts(names := split(line, separator)):
                    below = split("".join(lines[number + 1 : number + 2]), separator)
                    has_units = len(lines) > number + 2 and not is_data(below)
                    return separator, names, number + 1 + has_units
            if self.header and is_data(split(line, separators[0])):
                return separators[0], [], number
        if self.header or not any(map(str.strip, lines)):
            raise IncompleteInputError("The file holds no epochs. Export it again.")
        raise InputError(
            'No line names a column of counts, such as "axis1" or "counts". '
            "Export epochs from ActiLife, or name the columns."
        )

    def _all_dates(self) -> Iterator[list[str]]:
        roles = {role: index for role, index in self.roles.items() if role in TIME_ROLES}
        for chunk in self.stream.chunks(self.offset):
            with suppress(InputError):  # reading proper says what is wrong, and where
                yield dates_in(self.parser.typed(chunk.text, roles) or self.parser.as_text(chunk.text, roles, 0)[0])

    def blocks(self, channels: Collection[str]) -> Iterator[Epochs]:
        roles = {role: index for role, index in self.roles.items() if role in channels or role in TIME_ROLES}
        for chunk in self.stream.chunks(self.offset):
            epochs = self._quickly(chunk.text, roles)
            if epochs is None:
                table, lines = self.parser.as_text(chunk.text, roles, self.line)
                with _placed(lines):
                    epochs = self._epochs(table)
            self._note_empty_rows(chunk.text, len(epochs))
            self.offset, self.line, self.rows = (
                chunk.end,
                self.line + chunk.text.count(b"\n"),
                self.rows + len(epochs),
            )
            yield epochs

    def progress(self) -> float:
        return self.stream.share_read

    def _quickly(self, text: bytes, roles: Roles) -> Epochs | None:
        """The epochs of a regular chunk. Anything doubtful is left to the tolerant way."""
        table = self.parser.typed(text, roles)
        if table is None or all(map(has_empty_cells, table.values())):
            return None
        try:
            return self._epochs(table)
        except RowError:
            return None

    def _epochs(self, table: Table) -> Epochs:
        columns = {name: to_numbers(table[name], name, self.parser.decimal) for name in CHANNELS if name in table}
        check_values(columns)
        return self.timing.epochs(table, columns, self.rows)

    def _note_empty_rows(self, text: bytes, rows: int) -> None:
        if self.timing.start is not None and rows:
            if text.strip(b' ,;|\t"\r\n\x1a').count(b"\n") >= rows:
                self.remark(
                    "It has empty rows and no timestamps. Those rows are skipped; "
                    "if they stand for missing epochs, write NA in them, or all later times are early."
                )


@contextmanager
def _placed(lines: list[int]) -> Iterator[None]:
    try:
        yield
    except RowError as error:
        raise InputError(error.problem, place=f"line {lines[error.row]}") from None


def _without_empty_channels(roles: Roles, rows: list[list[str]]) -> Roles:
    """A column that is empty where the counts are not is a channel that the monitor lacks, not one long gap."""
    filled = {
        role
        for role, index in roles.items()
        if any(row[index].strip() not in EMPTY_CELLS for row in rows if index < len(row))
    }
    if not filled - set(TIME_ROLES):
        return roles
    return {role: index for role, index in roles.items() if role in filled or role in (*TIME_ROLES, "axis1")}


def _parser(separator: str, names: list[str], rows: list[list[str]], roles: Roles) -> RowParser:
    width = len(rows[0])
    if names:
        named = max(index + 1 for index, name in enumerate(names) if name.strip())
        width = width if width >= named and is_blank("".join(rows[0][len(names) :])) else len(names)
    clocks = {roles[role] for role in ("date", "time") if role in roles}
    decimal = decimal_mark(cell for row in rows for index, cell in enumerate(row) if index not in clocks)
    types = {name: pa.float64() for name in CHANNELS}
    if _ISO.fullmatch(dict(enumerate(rows[0])).get(roles.get("timestamp", -1), "")):
        types["timestamp"] = pa.timestamp("s")
    return RowParser(separator, max(width, max(roles.values()) + 1), decimal, types)
