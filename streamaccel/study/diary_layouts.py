"""The three layouts of a diary, told by their headings, and one row of each as spans."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from ..epochs import PARTICIPANT_NAMES, plain_name
from ..errors import InputError, quoted
from ..reading.sheets import SheetRow
from ..reading.typed_times import time_in
from ..settings import DiarySpan

EXPECTED = "A diary has the columns on and off; or date, wake and bed; or start_time, end_time and event."
_DAY = timedelta(days=1)
_PATTERNS = {
    "date": r"date|diarydate|weardate",
    "wake": r"(time)?(wake|waking|woke|awake|get|got|rise)(up)?(time)?|(time)?outofbed(time)?",
    "bed": r"(time)?(bed|inbed|intobed|tobed|wenttobed|sleep|lightsout)(time)?",
    "event": r"event|eventtype|type|activity|label",
}
_NO_TIMES = ("participant", "excluded", "date")
_DATE_OF = "date of "
_ON = r"(time|monitor|device|put)?(on)(time)?\d*"
_OFF = r"(time|monitor|device|taken|took)?(off)(time)?\d*"
_NO_TIME = r"(?!.*(reason|why|note|comment|min|duration|lights|date(?!time)))"
_AWAY = r".*(remov|nonwear|off)"
_PUT_BACK = (
    rf"{_NO_TIME}({_ON}|on\d.*|end\d*|.*(replac|back|puton).*|{_AWAY}.*(end|stop|until|to\d*$).*|{_AWAY}\d*on\d*)"
)
_TAKEN_OFF = rf"{_NO_TIME}(start\d*|{_AWAY}.*)"
# With times of day alone, an end before the start is on the next date, unless the span would then be this long.
_LONGEST_OVERNIGHT = timedelta(hours=21)


def diary_columns(headings: list[str]) -> dict[str, int] | None:
    """Each role's column. Pairs of times are `from1`, `to1`, `from2` and so on."""
    plain = [plain_name(re.sub(r"\(.*\)", "", each)) for each in headings]

    def matching(pattern: str) -> list[int]:
        return [index for index, name in enumerate(plain) if re.fullmatch(pattern, name)]

    found = {role: indices[0] for role, pattern in _PATTERNS.items() if (indices := matching(pattern))}
    if named := [name for name in (*PARTICIPANT_NAMES, "studyid") if name in plain]:
        found["participant"] = plain.index(named[0])
    starts, ends = matching("(start|from|begin)(time|datetime)?"), matching("(end|to|stop)(time|datetime)?")
    if "wake" in found and "bed" in found:
        ends = matching(_PUT_BACK)
        starts = [index for index in matching(_TAKEN_OFF) if index not in ends]
        if "date" not in found and "day" in plain:
            found["date"] = plain.index("day")
    elif matching(_ON) and matching(_OFF):
        starts, ends = matching(_ON), matching(_OFF)
    elif not (starts and ends):
        return None
    elif "event" not in found and not matching("reason"):
        raise InputError(
            "It has a start and an end, but does not say whether the monitor was on or off then. Name the columns "
            "on and off for worn time, or add a column event for time to leave out."
        )
    else:
        found["excluded"] = found.get("event", [*matching("reason"), 0][0])
    found.pop("event", None)
    if len(starts) != len(ends):
        raise InputError(
            "Its columns for taking the monitor off and putting it on do not pair up. Name them off1, on1, off2, on2."
        )
    for number, (start, end) in enumerate(zip(starts, ends, strict=True), 1):
        found |= {f"from{number}": start, f"to{number}": end}
    for role, index in list(found.items()):
        if role not in _NO_TIMES and (own_date := _date_heading(plain[index])) in plain:
            found[_DATE_OF + role] = plain.index(own_date)
    return found


def _date_heading(heading: str) -> str | None:
    """What a column with this one's dates would be called: "On Date" goes with "On Time"."""
    if "date" in heading:
        return None
    return heading.replace("time", "date") if "time" in heading else f"{heading}date"


def time_roles(row: SheetRow) -> list[str]:
    return [role for role in row.names if role not in ("participant", "excluded")]


def spans_of(row: SheetRow, order: str) -> list[DiarySpan]:
    day = time_in(row, "date", order)[0] if "date" in row.names and row.get("date") else None
    midnight = datetime.combine(day, time()) if day else None
    pairs = [(role, role.replace("from", "to")) for role in row.names if role.startswith("from")]
    if "wake" in row.names and "bed" in row.names:
        return list(_waking_day(row, order, midnight, pairs))
    found = [span for pair in pairs if (span := _span(row, pair, order, midnight))]
    label = " ".join((row.get("excluded") or "").split())[:100]
    if "excluded" not in row.names:
        return [DiarySpan(kind="on", start=start, end=end, row=row.number) for start, end in found]
    if label and not found:
        raise row.error(pairs[0][0], "The row is half filled: its times are missing. Fill them in, or delete it.")
    is_sleep = re.search(r"sleep|\bbed|night|\bnap", label, re.IGNORECASE)
    return [
        DiarySpan(kind="sleep" if is_sleep else "off", start=start, end=end, row=row.number, label=label)
        for start, end in found
    ]


def _waking_day(
    row: SheetRow, order: str, midnight: datetime | None, pairs: list[tuple[str, str]]
) -> Iterator[DiarySpan]:
    waking = _span(row, ("wake", "bed"), order, midnight)
    if waking is None:
        if any(row.get(role) for pair in pairs for role in pair):
            raise row.error("wake", "The row is half filled: it has removals, but no wake and bed times. Fill them in.")
        return
    yield DiarySpan(kind="day", start=waking[0], end=waking[1], row=row.number)
    for pair in pairs:
        if removal := _span(row, pair, order, waking[0]):
            if not waking[0] <= removal[0] < removal[1] <= waking[1]:
                raise row.error(
                    pair[0],
                    "The removal is not between waking and bed. Correct its times. "
                    "If they are when the monitor was worn, leave out the columns for waking and bed.",
                )
            yield DiarySpan(kind="off", start=removal[0], end=removal[1], row=row.number)


def _span(
    row: SheetRow, roles: tuple[str, str], order: str, after: datetime | None
) -> tuple[datetime, datetime] | None:
    """Two cells as a span. A time of day without a date is the first such time from `after` on."""
    empty = [role for role in roles if not row.get(role)]
    if len(empty) == 2:
        return None
    if empty:
        raise row.error(empty[0], "The row is half filled: this time is missing. Fill it in, or delete the pair.")
    start = _moment(row, roles[0], order, after)
    end = _moment(row, roles[1], order, start)
    is_guess = _written(row, roles[1], order)[0] is None and end.date() > start.date()
    if end <= start or (is_guess and end - start > _LONGEST_OVERNIGHT):
        cure = "Correct it, or write the date with the time." if is_guess else "Correct it."
        if "wake" not in row.names and "excluded" not in row.names:
            cure += " For times without the monitor, name the columns start_time, end_time and event."
        problem = f"The span is reversed: {quoted(row.get(roles[1]))} is not after {quoted(row.get(roles[0]))}. {cure}"
        raise row.error(roles[1], problem)
    return start, end


def _written(row: SheetRow, role: str, order: str) -> tuple[date | None, int | None]:
    day, seconds = time_in(row, role, order)
    return day or time_in(row, _DATE_OF + role, order)[0], seconds


def _moment(row: SheetRow, role: str, order: str, after: datetime | None) -> datetime:
    day, seconds = _written(row, role, order)
    if day:  # a spreadsheet leaves out a time of 00:00
        return datetime.combine(day, time()) + timedelta(seconds=seconds or 0)
    if after is None:
        raise row.error(role, "The time has no date. Write the date with it, or fill in a column date.")
    moment = datetime.combine(after.date(), time()) + timedelta(seconds=seconds or 0)
    return moment if moment >= after else moment + _DAY
