"""Dates and times in the cells of a typed table."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from ..calendar import DAY_SECONDS
from ..errors import quoted
from .dates import CLOCK, STAMP, ask_for_order, for_python, is_ambiguous, order_shown_by, readings
from .sheets import SheetRow

_CLOCK, _STAMP = for_python(CLOCK), for_python(STAMP)


def _date_text(text: str) -> str:
    match = _STAMP.match(" ".join(text.split()))
    return match["date"] if match else text


def sheet_order(
    rows: Sequence[SheetRow], roles: Sequence[str], given: str | None, diaries: Iterable[Sequence[SheetRow]] = ()
) -> str:
    """The order of day and month: by a day above 12, else as given, else by one diary's dates following each other."""

    def dates(chosen: Sequence[SheetRow]) -> list[tuple[SheetRow, str, str]]:
        return [(row, role, _date_text(text)) for row in chosen for role in roles if (text := row.get(role))]

    cells = dates(rows)
    daily = (order_shown_by(text for _, _, text in dates(own)) for own in diaries)
    order = (
        order_shown_by(text for _, _, text in cells if len(readings(text)) == 1)
        or given
        or next(filter(None, daily), None)
    )
    for row, role, text in () if order else cells:
        if is_ambiguous(text):
            raise ask_for_order(text, row.place(role))
    return order or "dmy"


def _seconds(match: re.Match[str]) -> int | None:
    hour, minute, second = int(match["hour"]), int(match["minute"]), float((match["second"] or "0").replace(",", "."))
    if minute > 59 or second >= 60 or hour > (12 if match["half"] else 24):
        return None
    hour = hour % 12 + 12 * (match["half"] in "Pp") if match["half"] else hour
    return hour * 3600 + minute * 60 + round(second)


def time_in(row: SheetRow, role: str, order: str) -> tuple[date | None, int | None]:
    """A cell's date and its seconds since midnight, as far as it has them."""
    text = " ".join((row.get(role) or "").split())
    if not text:
        return None, None
    if re.fullmatch(r"\d{5}([.,]\d+)?|0[.,]\d{3,}", text, re.ASCII):  # a spreadsheet's number
        days, seconds = divmod(round(float(text.replace(",", ".")) * DAY_SECONDS), DAY_SECONDS)
        return (date(1899, 12, 30) + timedelta(days) if days else None), (None if text.isdigit() else seconds)
    text = re.sub(r"^([012]\d)([0-5]\d)$", r"\1:\2", text)
    clock = _CLOCK.fullmatch(re.sub(r"^(\d\d?) ?(?=[AaPp]\.?[Mm])", r"\1:00", text))
    if clock and not readings(text) and (found := _seconds(clock)) is not None:
        return None, found
    match = _STAMP.match(text)
    day = readings(match["date"]).get(order) if match else None
    if match and day and 1970 <= day.year < 2100 and not (match["hour"] and _seconds(match) is None):
        if match["zone"] not in (None, "Z"):
            raise row.error(role, f"{quoted(text)} has a UTC offset. Write local time, as the clock showed it.")
        return day, _seconds(match) if match["hour"] else None
    raise row.error(role, f"{quoted(text)} cannot be read as a date or time. Write it like 2021-03-04 13:00.")
