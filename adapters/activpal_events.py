"""activPAL's Events and EventsEx files, cut into clock-aligned epochs of 15 s.

Time is kept in whole tenths of a second, and an epoch is summed only when all its events have come, so the
epochs do not depend on how the file is cut into chunks.
"""

from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from streamaccel.calendar import DAY_SECONDS
from streamaccel.epochs import POSTURE_CHANNELS, Array, Epochs, plain_name
from streamaccel.errors import InputError
from streamaccel.reading.checks import RowError, check_range, check_values
from streamaccel.sources import ReadOptions, SourceInfo

from .cells import SPREADSHEET_DAYS_BEFORE_1970, to_numbers, to_times
from .columns import Roles
from .date_order import dates_in, settle_order
from .rows import Table
from .text_stream import first_lines
from .text_table import TextTableSource, find_heading

EPOCH = 150
LONGEST_EVENT_DAYS, LONGEST_RECORDING_DAYS = 60, 200
_STARTS = {
    "count": ("datacount",),
    "duration": ("intervals", "durations"),
    "code": ("activitycode", "eventtype"),
    "score": ("activityscoremeth",),
}
# Activity codes times ten, by the channel that their time counts towards.
_CODES = {
    "sedentary_s": (0, 50),
    "upright_s": (10, 20, 21),
    "stepping_s": (20,),
    "cycling_s": (21,),
    "primary_lying_s": (31,),
    "secondary_lying_s": (32,),
    "nonwear_s": (40,),
    "transport_s": (50,),
}
_SEATED = (0, 31, 32, 50)
_KNOWN = sorted({code for codes in _CODES.values() for code in codes})


def _roles(names: list[str]) -> Roles:
    plain = [plain_name(name) for name in names]
    roles = {"timestamp": plain.index("time")} if "time" in plain else {}
    for role, starts in _STARTS.items():
        if found := [index for index, name in enumerate(plain) if name.startswith(starts)]:
            roles[role] = found[0]
    return roles


def _are_names(names: list[str]) -> bool:
    return {"code", "duration", "count"} <= set(_roles(names))


class ActivpalEventSource(TextTableSource):
    priority = 30

    @classmethod
    def recognises(cls, head: bytes) -> bool:
        lines = first_lines(head)
        return "datacount" in "".join(lines).lower().replace(" ", "").replace("_", "") and bool(
            find_heading(lines, _are_names)
        )

    def __init__(self, path: Path, options: ReadOptions) -> None:
        super().__init__(path, options)
        heading = find_heading(self.lines, _are_names)
        rows = self.first_rows(heading)
        assert heading
        if len(roles := _roles(heading.names)) <= len(_STARTS):
            raise InputError("This activPAL events file lacks Time or Activity Score. Export it again.")
        with self.prepared(heading, rows, roles) as sample:
            self.order, notes = settle_order(dates_in(sample), self.all_dates, None, options, self.first_place)
            first = to_times(sample["timestamp"][:1], self.order, self.parser.decimal).seconds
            check_range(first)
            count = np.nan_to_num(to_numbers(sample["count"][:1], "Data Count", self.parser.decimal)[0])
        self.origin = round(self._tenths(sample["timestamp"][0].as_py(), int(first[0])) - min(count, 1e12))
        self.carried["waiting"] = []  # [start, end, code, MET.s, rose] of the unfinished epoch's events
        self.carried["done"] = 0  # the first epoch that has not been given out
        channels = ("steps", *(name for name in POSTURE_CHANNELS if name != "error_s"))
        self.info = SourceInfo("activPAL events", EPOCH // 10, channels, "activPAL", None, "thigh", tuple(notes))

    @staticmethod
    def _tenths(cell: str, seconds: int) -> float:
        """A day number holds the tenths that whole seconds lose."""
        try:
            exact = (float(cell.replace(",", ".")) - SPREADSHEET_DAYS_BEFORE_1970) * DAY_SECONDS
        except ValueError:
            exact = seconds
        return 10 * (exact if abs(exact - seconds) <= 1 else seconds)

    def blocks(self, channels: Collection[str]) -> Iterator[Epochs]:
        yield from super().blocks(channels)
        if self.carried["waiting"] and not self.options.growing:
            yield from self._cut(np.array(self.carried["waiting"]), -(-int(self.carried["waiting"][-1][1]) // EPOCH))

    def decode(self, table: Table) -> list[Epochs]:
        values = {role: to_numbers(table[role], f"The {role}", self.parser.decimal or ".") for role in _STARTS}
        check_values({f"The {role}": column for role, column in values.items()})
        starts, codes = self.origin + np.rint(values["count"]), np.rint(values["code"] * 10)
        ends = starts + np.rint(values["duration"] * 10)
        before = self.carried["waiting"][-1] if self.carried["waiting"] else [0, starts[0], -1]
        written = to_times(table["timestamp"], self.order, self.parser.decimal).seconds
        for wrong, problem in (
            (np.isnan(ends + codes + values["score"]), "A cell of this event is empty."),
            (~np.isin(codes, _KNOWN), "Its activity code is not one of 0, 1, 2, 2.1, 3.1, 3.2, 4 and 5."),
            (np.abs(written - starts / 10) > 90, "Its time and its data count disagree."),
            (starts < np.append(before[1], ends[:-1]) - 1, "It starts before the event above it ends."),
            (values["duration"] > LONGEST_EVENT_DAYS * DAY_SECONDS, f"It lasts over {LONGEST_EVENT_DAYS} days."),
            (ends - self.origin > LONGEST_RECORDING_DAYS * 864_000, f"It ends after {LONGEST_RECORDING_DAYS} days."),
        ):
            if wrong.any():
                raise RowError(int(wrong.argmax()), f"{problem} Export the file again.")
        rose = np.isin(codes, _CODES["upright_s"]) & np.isin(np.append(before[2], codes[:-1]), _SEATED)
        new = np.column_stack([starts, ends, codes, values["score"] * 3600, rose])
        events = np.concatenate([np.reshape(self.carried["waiting"], (-1, 5)), new])
        return self._cut(events, int(ends[-1]) // EPOCH)

    def _cut(self, events: Array, until: int) -> list[Epochs]:
        """The epochs before number `until`. Each event's time and METs are shared out in proportion."""
        starts, ends, codes = events[:, :3].astype(np.int64).T
        firsts = np.maximum(starts // EPOCH, self.carried["done"])
        spans = np.maximum(np.minimum(np.maximum(ends - 1, starts) // EPOCH + 1, until) - firsts, 0)
        event = np.repeat(np.arange(len(events)), spans)
        number = firsts[event] + np.arange(len(event)) - np.repeat(spans.cumsum() - spans, spans)
        tenths = np.minimum(ends[event], (number + 1) * EPOCH) - np.maximum(starts[event], number * EPOCH)
        begins_here = starts[event] // EPOCH == number
        numbers, epoch = np.unique(number, return_inverse=True)

        def summed(values: Array) -> Array:
            return np.bincount(epoch, values, len(numbers))

        columns = {
            "steps": 2 * summed(begins_here & (codes[event] == 20)),
            "met_s": summed(events[event, 3] * tenths / np.maximum(ends - starts, 1)[event]).round(3),
            **{name: summed(tenths * np.isin(codes[event], among)) / 10 for name, among in _CODES.items()},
            "sit_to_stand": summed(begins_here * events[event, 4]),
        }
        self.carried["waiting"], self.carried["done"] = (
            events[ends >= until * EPOCH].tolist(),
            max(until, self.carried["done"]),
        )
        return [Epochs(numbers * (EPOCH // 10), columns)] if len(numbers) else []
