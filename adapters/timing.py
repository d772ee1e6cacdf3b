"""When each row of a table was recorded: from its timestamps, or counted from a start."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from streamaccel.calendar import clock_reading, offset_name
from streamaccel.epochs import Columns, Epochs
from streamaccel.errors import InputError, quoted
from streamaccel.intake import epoch_length
from streamaccel.reading.dates import ask_for_order, is_ambiguous, order_shown_by
from streamaccel.sources import ReadOptions

from .actilife_header import ActiLifeHeader
from .cells import Times, date_texts, joined, to_times
from .checks import RowError, check_range, check_times

Table = dict[str, Any]
"""An Arrow array for each role."""

_STRIPPED = "Its timestamps have lost their seconds, probably in a spreadsheet"


def stamps_in(table: Table) -> Any:
    if "timestamp" in table:
        return table["timestamp"]
    return joined(table["date"], table["time"]) if "date" in table else None


def dates_in(table: Table) -> list[str]:
    column = table.get("timestamp", table.get("date"))
    return [] if column is None else date_texts(column)


@dataclass(slots=True)
class Timing:
    """With a `start`, rows are counted from it; any timestamps then only have to agree to the minute."""

    epoch_seconds: int
    order: str
    decimal: str | None
    start: int | None = None
    zone: str | None = None
    notes: list[str] = field(default_factory=list)

    def epochs(self, table: Table, columns: Columns, rows_before: int) -> Epochs:
        stamps = stamps_in(table)
        written = None if stamps is None else to_times(stamps, self.order, self.decimal)
        if written and self.start is None:
            if (written.offsets is None) != (self.zone is None) and len(written.seconds):
                raise RowError(0, "Some timestamps have a UTC offset and some have none. Write all alike.")
            check_times(written.seconds, self.epoch_seconds)
            return Epochs(written.seconds, columns, self.zone, written.offsets)
        size = len(next(iter(table.values())))
        times = (self.start or 0) + self.epoch_seconds * np.arange(rows_before, rows_before + size)
        check_range(times)
        if written and (differs := written.seconds // 60 != times // 60).any():
            row = int(differs.argmax())
            raise RowError(
                row,
                f"{_STRIPPED}, and counting from the start gives {clock_reading(int(times[row]))} for this row, "
                "so rows are missing or added. Export the file again, and do not save it in a spreadsheet.",
            )
        return Epochs(times, columns)


def settle_order(
    first_dates: list[str],
    all_dates: Callable[[], Iterable[list[str]]],
    header: ActiLifeHeader | None,
    options: ReadOptions,
    place: str,
) -> tuple[str, list[str]]:
    """The order of day and month, and any note on it. The file's own evidence outranks the option."""
    if not first_dates and header:
        first_dates, all_dates, place = [header.start_date], list, "Start Date in the header"
    order = order_shown_by(first_dates)
    if order is None and not any(re.match(r"\d\d?\W+\d", text) for text in first_dates):
        return options.date_order or "dmy", []
    if re.fullmatch(r"\d\d[-/.]\d\d[-/.]\d\d", first_dates[0]):
        _refuse_year_first(all_dates(), place)
    seen = dict.fromkeys(first_dates)
    # A spreadsheet rewrites the rows' dates but not the header's, so the header speaks only for its own.
    speaks = header is not None and header.start_date == first_dates[0]
    if order is None and header and speaks:
        order = header.proven_order() or header.likely_order()
    if order is None:
        for dates in all_dates():
            seen |= dict.fromkeys(dates)
            if (order := order_shown_by(seen)) or len(seen) > 1000:
                break
    doubtful = next(filter(is_ambiguous, seen), None)
    if order is None and doubtful and options.date_order is None:
        raise ask_for_order(doubtful, place)
    if order and options.date_order not in (None, order):
        return order, [f"The file shows its dates to be {order}, so the date order {options.date_order} is not used."]
    return order or options.date_order or "dmy", []


def _refuse_year_first(all_dates: Iterable[list[str]], place: str) -> None:
    """In 21-03-04, 21-03-05 the last field cannot be the year."""
    seen: dict[str, None] = {}
    for dates in all_dates:
        seen |= dict.fromkeys(dates)
        if len(seen) > 2:
            break
    for earlier, later in pairwise(seen):
        if earlier[:6] == later[:6]:
            problem = f"{quoted(earlier)} seems to begin with a two-digit year. Write years with four digits."
            raise InputError(problem, place=place)


def find_timing(sample: Table, order: str, decimal: str | None, header: ActiLifeHeader | None) -> Timing:
    """How a table is timed, from its first rows."""
    declared = header.epoch_seconds if header else None
    stamps = stamps_in(sample)
    if stamps is None:
        if header is None:
            raise InputError('It has no time column. Add one named "timestamp".')
        return Timing(header.epoch_seconds, order, decimal, _start(header, order))
    times = to_times(stamps, order, decimal)
    check_range(times.seconds)
    if _lack_seconds(times, declared):
        if header is None:
            raise InputError(f"{_STRIPPED}, so that several rows have the same minute. Export the file again.")
        first = int(times.seconds[0])
        start = first + _start(header, header.proven_order() or header.likely_order() or order) % 60
        note = f"{_STRIPPED}. They are rebuilt from the start and the epoch length."
        return Timing(header.epoch_seconds, order, decimal, start, notes=[note])
    zone = None if times.offsets is None else offset_name(int(times.offsets[0]))
    timing = Timing(epoch_length(times.seconds, declared), order, decimal, zone=zone)
    if times.marked_utc and header is None:
        timing.notes.append("The Z after its timestamps is taken for device time, as ActiLife means it, not for UTC.")
    return timing


def _lack_seconds(times: Times, declared: int | None) -> bool:
    if (times.seconds % 60).any():
        return False
    repeats = np.diff(times.seconds) == 0
    return declared < 60 and bool(repeats.any()) if declared else len(repeats) > 2 and bool(repeats.mean() > 0.4)


def _start(header: ActiLifeHeader, order: str) -> int:
    text = f"{header.start_date} {header.start_time}"
    try:
        return int(to_times(pa.array([text]), order, None).seconds[0])
    except RowError:
        raise InputError(
            f"The header's start, {quoted(text)}, is not a date and time. Export the file again."
        ) from None
