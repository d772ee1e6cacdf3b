"""A run: replays many files into a folder."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from ..errors import OutputError
from ..output.files import file_name
from .folder import ResultsFolder
from .job import Job, Outcome
from .plan import Plan
from .summaries import Cohort


def run_cohort(
    files: Sequence[Path],
    plan: Plan,
    out: Path,
    *,
    overwrite: bool = False,
    epochs_format: str | None = None,
    report: bool = True,
    excel: bool = False,
    progress: Callable[[float], None] = lambda files_done: None,
) -> Cohort:
    """A file that cannot be used is reported among the problems, and the rest are finished."""
    folder = ResultsFolder(out)
    with folder.claimed():
        folder.refuse_inputs_among_results(files)
        if folder.results() and not overwrite:
            raise OutputError(f"{out}: It already holds results. Choose another --out, or pass --overwrite.")
        with folder.overwritten() if overwrite else nullcontext():
            outcomes = list(_outcomes(files, Job(plan, folder, epochs_format), progress))
            entries = [entry for outcome in outcomes for entry in outcome.entries]
            problems = [(outcome.file, problem) for outcome in outcomes for problem in outcome.problems]
            cohort = Cohort.under(plan, folder, entries, [outcome.file for outcome in outcomes], problems)
            if entries:
                cohort.write_tables()
                cohort.write_record()
                _write_extras(cohort, report=report, excel=excel)
    return cohort


def _write_extras(cohort: Cohort, *, report: bool, excel: bool) -> None:
    if report or excel:
        from .reporting import write_report, write_workbook
    if report:
        write_report(cohort)
    if excel:
        write_workbook(cohort)


def _outcomes(files: Sequence[Path], job: Job, progress: Callable[[float], None]) -> Iterator[Outcome]:
    owners: dict[str, str] = {}
    for done, path in enumerate(files):
        yield _accepted(job(path, partial(_advance, progress, done)), owners, job.folder)
        progress(done + 1)


def _advance(progress: Callable[[float], None], done: int, share: float) -> None:
    progress(done + share)


def _accepted(outcome: Outcome, owners: dict[str, str], folder: ResultsFolder) -> Outcome:
    """Moves a job's files among the results. A participant belongs to the first file that has them."""
    staging, claimed = folder.staging(outcome.staging), outcome.entries
    outcome.entries = []
    for entry in claimed:
        owner = owners.setdefault(file_name(entry.participant).casefold(), outcome.file)
        if owner == outcome.file:
            folder.adopt(staging, entry.participant)
            outcome.entries.append(entry)
        else:
            outcome.problems.append(
                f"{outcome.file}: It has the same participant, {entry.participant}, as {owner}. "
                f"Rename or leave out one."
            )
    shutil.rmtree(staging.path, ignore_errors=True)
    return outcome
