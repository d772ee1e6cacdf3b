"""A diary or wear log, for one participant or for a study."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path

from ..errors import InputError, quoted
from ..reading.sheets import SheetRow, read_sheet
from ..reading.typed_times import sheet_order
from ..settings import DiarySpan
from ..sources import reading
from .diary_layouts import EXPECTED, diary_columns, spans_of, time_roles

SHORT_DAY = timedelta(hours=8)
MOST_SPANS = 20_000
MOST_PROBLEMS_SHOWN = 10


@dataclass(slots=True)
class Entries:
    """One participant's part. `problems` stop their recording, and no one else's."""

    spans: list[DiarySpan] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problems: list[InputError] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Diaries:
    """`entries` by participant in lower case; under "" when the diary names none."""

    path: Path
    entries: dict[str, Entries]
    columns: list[str]

    @property
    def is_for_anyone(self) -> bool:
        return "" in self.entries

    def of(self, participant: str) -> Entries:
        entries = self.entries.get("" if self.is_for_anyone else participant.casefold())
        if entries is None:
            return Entries(notes=["The diary has no rows for this participant, so they are processed without one."])
        if entries.problems:
            first, *others = entries.problems[:MOST_PROBLEMS_SHOWN]
            more = "".join(f"\n  {each}" for each in others)
            raise InputError(first.problem + more, str(self.path), first.place)
        return entries


def read_diaries(path: Path, date_order: str | None) -> Diaries:
    by_participant: dict[str, list[SheetRow]] = defaultdict(list)
    with reading(path):
        rows = read_sheet(path, diary_columns, EXPECTED)
        if not rows:
            raise InputError("The diary has no rows. Fill it in, or leave it out.")
        for row in rows:
            if "participant" in row.names and not row.cells.get("participant"):
                raise row.error("participant", "The row is half filled: the participant is missing. Fill it in.")
            by_participant[row.cells.get("participant", "").casefold()].append(row)
        order = sheet_order(rows, time_roles(rows[0]), date_order, by_participant.values())
    diaries = Diaries(
        path, {name: _entries(own, order) for name, own in by_participant.items()}, list(rows[0].names.values())
    )
    if diaries.is_for_anyone:
        diaries.of("")  # its faults would stop every recording, so they are reported once, now
    return diaries


def _entries(rows: list[SheetRow], order: str) -> Entries:
    entries = Entries()
    for row in rows:
        try:
            spans = spans_of(row, order)
        except InputError as error:
            entries.problems.append(error)
            continue
        entries.spans += spans
        if spans and spans[0].kind == "day" and spans[0].end - spans[0].start < SHORT_DAY:
            entries.notes.append(f"The diary's {row.place()} has under 8 hours from waking to bed. Is a PM missing?")
        if not spans:
            entries.notes.append(f"Row {row.number} of the diary has no times, and is passed over.")
    unused = {heading: None for row in rows for heading in row.unused_times}
    entries.notes += [f"The diary's column {quoted(heading)} holds times, but is not used." for heading in unused]
    entries.spans.sort(key=lambda span: span.start)
    for kinds in (("on", "day"), ("off", "sleep")):
        latest: DiarySpan | None = None
        for span in (span for span in entries.spans if span.kind in kinds):
            if latest and span.start < latest.end:
                problem = (
                    f"Its span from {span.start} overlaps the one in row {latest.row}, "
                    f"which ends at {latest.end}. Correct one."
                )
                entries.problems.append(InputError(problem, place=f"row {span.row}"))
            latest = span if latest is None or span.end > latest.end else latest
    if len(entries.spans) > MOST_SPANS:
        entries.problems.append(InputError(f"One participant has over {MOST_SPANS:,} spans. Add a participant column."))
    return entries
