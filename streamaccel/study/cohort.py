"""A run: replays many files into a folder, and puts the tables together without holding the cohort."""

import json
import platform
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .. import __version__
from ..errors import OutputError
from ..output.files import file_name, write_csv, write_text
from ..output.tables import Row, merged_columns
from .folder import ResultsFolder
from .job import Job, Outcome
from .plan import Plan

FORMAT_VERSION = 1


@dataclass(frozen=True, slots=True)
class Cohort:
    """A finished run. Rows are read from each participant's summary when they are asked for."""

    folder: ResultsFolder
    outcomes: list[Outcome]
    plan: Plan

    @property
    def participants(self) -> list[str]:
        return [name for outcome in self.outcomes for name in outcome.participants]

    @property
    def problems(self) -> list[str]:
        return [problem for outcome in self.outcomes for problem in outcome.problems]

    def summary(self, participant: str) -> dict[str, Any]:
        summary: dict[str, Any] = json.loads(self.folder.summary(participant).read_bytes())
        return summary

    def rows(self, table: str) -> Iterator[Row]:
        for participant in self.participants:
            yield from self.summary(participant)["tables"].get(table, ())
        if table == "quality" and self.plan.roster:
            yield from self.plan.roster.without_recording({name.casefold() for name in self.participants})


def run_cohort(
    files: Sequence[Path],
    plan: Plan,
    out: Path,
    *,
    overwrite: bool = False,
    epochs_format: str | None = None,
    progress: Callable[[float], None] = lambda files_done: None,
) -> Cohort:
    """A file that cannot be used is reported in its outcome, and the rest are finished."""
    folder = ResultsFolder(out)
    with folder.claimed():
        folder.refuse_inputs_among_results(files)
        if folder.results() and not overwrite:
            raise OutputError(f"{out}: It already holds results. Choose another --out, or pass --overwrite.")
        with folder.overwritten() if overwrite else nullcontext():
            cohort = Cohort(folder, list(_outcomes(files, Job(plan, folder, epochs_format), progress)), plan)
            if cohort.participants:
                _publish(cohort)
    return cohort


def _outcomes(files: Sequence[Path], job: Job, progress: Callable[[float], None]) -> Iterator[Outcome]:
    owners: dict[str, str] = {}
    for done, path in enumerate(files):
        yield _accepted(job(path, partial(_advance, progress, done)), owners, job.folder)
        progress(done + 1)


def _advance(progress: Callable[[float], None], done: int, share: float) -> None:
    progress(done + share)


def _accepted(outcome: Outcome, owners: dict[str, str], folder: ResultsFolder) -> Outcome:
    """Moves a job's files among the results. A participant belongs to the first file that has them."""
    staging, claimed = folder.staging(outcome.staging), outcome.participants
    outcome.participants = []
    for participant in claimed:
        owner = owners.setdefault(file_name(participant).casefold(), outcome.file)
        if owner == outcome.file:
            folder.adopt(staging, participant)
            outcome.participants.append(participant)
        else:
            outcome.problems.append(
                f"{outcome.file}: It has the same participant, {participant}, as {owner}. Rename or leave out one."
            )
    shutil.rmtree(staging.path, ignore_errors=True)
    return outcome


def _publish(cohort: Cohort) -> None:
    plan = cohort.plan
    layouts: dict[str, set[tuple[str, ...]]] = {}
    logs = []
    for outcome in cohort.outcomes:
        for participant in outcome.participants:
            summary = cohort.summary(participant)
            for name, rows in summary["tables"].items():
                layouts.setdefault(name, set()).update(tuple(row) for row in rows[:1])
            log = cohort.folder.log(participant).relative_to(cohort.folder.path).as_posix()
            logs.append(
                {"participant": participant, "input": outcome.file, "log": log}
                | {key: summary[key] for key in ("lines", "last_hash")}
            )
    for name, found in layouts.items():
        write_csv(cohort.folder.path / f"{name}.csv", merged_columns(name, found), cohort.rows(name))
    write_text(cohort.folder.path / "protocol.toml", plan.protocol.to_toml())
    record = {
        "format_version": FORMAT_VERSION,
        "versions": {"streamaccel": __version__, "python": platform.python_version()}
        | {name: version(name) for name in ("numpy", "pyarrow", "tzdata")},
        "protocol": plan.protocol.name,
        "inputs": [outcome.file for outcome in cohort.outcomes],
        "recordings": logs,
        "problems": [{"input": each.file, "message": problem} for each in cohort.outcomes for problem in each.problems],
    }
    write_text(cohort.folder.path / "run.json", json.dumps(record, indent=2) + "\n")
