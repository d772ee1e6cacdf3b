"""Each participant's share of the tables, and putting the shares together without holding the cohort."""

import csv
import io
import json
import platform
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any

from .. import __version__
from ..audit.log import Chain
from ..output.files import csv_text, text_file, write_text
from ..output.tables import Row, Tables, merged_columns
from .folder import ResultsFolder
from .plan import Plan

FORMAT_VERSION = 1
Layouts = dict[str, tuple[str, ...]]


@dataclass(frozen=True, slots=True)
class Entry:
    """What is kept in memory of one participant's results. `layouts` are the columns of their rows in each table."""

    participant: str
    input: str
    lines: int
    last_hash: str
    layouts: Layouts


@cache
def _shared(columns: tuple[str, ...]) -> tuple[str, ...]:
    """Most participants have the same columns, and one copy serves them all."""
    return columns


def entry_from(plain: Mapping[str, Any]) -> Entry:
    layouts = {name: _shared(tuple(columns)) for name, columns in plain["layouts"].items()}
    return Entry(plain["participant"], plain["input"], plain["lines"], plain["last_hash"], layouts)


def save_summary(folder: ResultsFolder, participant: str, origin: str, chain: Chain, tables: Tables) -> Entry:
    """Three lines: the entry, the rows as CSV, and the rows as values. Most readers need only one."""
    layouts = {name: tuple(rows[0]) if rows else () for name, rows in tables.items()}
    entry = {"participant": participant, "input": origin, "lines": chain.lines, "last_hash": chain.last_hash}
    texts = {name: csv_text(row.values() for row in rows) for name, rows in tables.items()}
    values = {name: rows for name, rows in tables.items() if name != "periods"}
    parts = (entry | {"layouts": layouts}, texts, values)
    write_text(folder.summary(participant), "".join(json.dumps(part) + "\n" for part in parts))
    return entry_from(parts[0])


def _part(folder: ResultsFolder, participant: str, number: int) -> Any:
    with folder.summary(participant).open("rb") as file:
        return json.loads([file.readline() for _ in range(number + 1)][-1])


def saved_entry(folder: ResultsFolder, participant: str) -> Entry | None:
    try:
        return entry_from(_part(folder, participant, 0))
    except (OSError, ValueError, KeyError):
        return None


@dataclass(frozen=True, slots=True)
class Cohort:
    """The results in a folder. `problems` pairs an input with what is wrong with it."""

    folder: ResultsFolder
    plan: Plan
    entries: Sequence[Entry]
    inputs: Sequence[str]
    problems: Sequence[tuple[str, str]]

    def tables_of(self, participant: str) -> Tables:
        """Their rows in every table but `periods`."""
        tables: Tables = _part(self.folder, participant, 2)
        return tables

    def rows(self, table: str) -> Iterator[Row]:
        for entry in self.entries:
            if entry.layouts.get(table):
                yield from self.tables_of(entry.participant)[table]
        if table == "quality":
            yield from self._without_recording()

    def columns(self) -> dict[str, list[str]]:
        names = dict.fromkeys(
            ["days", "participants", "periods", "warnings", *(["quality"] if self.plan.roster else [])]
        )
        names |= dict.fromkeys(name for entry in self.entries for name in entry.layouts)
        return {name: merged_columns(name, {entry.layouts.get(name, ()) for entry in self.entries}) for name in names}

    def write_tables(self, only: Iterable[str] | None = None) -> None:
        columns = self.columns()
        with ExitStack() as stack:
            files = {name: stack.enter_context(text_file(self.folder.path / f"{name}.csv")) for name in only or columns}
            for name, file in files.items():
                file.write(csv_text([columns[name]]))
            for entry in self.entries:
                for name, text in _part(self.folder, entry.participant, 1).items():
                    if text and name in files:
                        files[name].write(_widened(text, entry.layouts[name], columns[name]))
            if "quality" in files:
                files["quality"].write(csv_text(row.values() for row in self._without_recording()))

    def write_record(self, **more: Any) -> None:
        write_text(self.folder.path / "protocol.toml", self.plan.protocol.to_toml())
        recordings = [
            {
                "participant": entry.participant,
                "input": entry.input,
                "log": f"events/{self.folder.log(entry.participant).name}",
            }
            | {"lines": entry.lines, "last_hash": entry.last_hash}
            for entry in self.entries
        ]
        record = {
            "format_version": FORMAT_VERSION,
            "versions": _versions(),
            "protocol": self.plan.protocol.name,
            "inputs": list(self.inputs),
            "recordings": recordings,
            "problems": [{"input": file, "message": message} for file, message in self.problems],
        }
        with text_file(self.folder.path / "run.json") as file:
            json.dump(record | more, file, indent=2)

    def _without_recording(self) -> list[Row]:
        roster = self.plan.roster
        return roster.without_recording({entry.participant.casefold() for entry in self.entries}) if roster else []


@cache
def _versions() -> dict[str, str]:
    ours = {"streamaccel": __version__, "python": platform.python_version()}
    return ours | {name: version(name) for name in ("numpy", "pyarrow", "tzdata")}


def _widened(text: str, own: Sequence[str], columns: Sequence[str]) -> str:
    """Rows with empty cells for the columns that only other participants have."""
    if list(own) == columns:
        return text
    rows = (dict(zip(own, row, strict=True)) for row in csv.reader(io.StringIO(text, newline="")))
    return csv_text([row.get(column) for column in columns] for row in rows)
