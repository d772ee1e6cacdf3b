"""A run: replays many files into a folder, and takes each one's results in as it finishes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass
from pathlib import Path

from ..output.files import file_name
from .folder import ResultsFolder
from .job import Job, Outcome
from .ledger import Ledger, plan_digest
from .plan import Plan
from .summaries import Cohort, saved_entry, with_shared_layouts
from .workers import Outcomes, Progress, default_workers, in_processes, in_this_process


@dataclass(frozen=True, slots=True)
class RunOptions:
    overwrite: bool = False
    epochs_format: str | None = None
    report: bool = True
    excel: bool = False
    jobs: int | None = None
    scheduler: str | None = None


@dataclass(frozen=True, slots=True)
class Run:
    """`skipped` files were unchanged. The earlier logs of `superseded` participants were set aside."""

    cohort: Cohort
    skipped: int
    superseded: int


def run_cohort(
    files: Sequence[Path], plan: Plan, out: Path, options: RunOptions, progress: Callable[[float], None]
) -> Run:
    """A file that cannot be used is reported among the problems, and the rest are finished."""
    folder = ResultsFolder(out)
    with folder.claimed():
        folder.refuse_inputs_among_results(files)
        if not options.overwrite and folder.results():
            Ledger(folder).check_rerun(plan.protocol, files)
        with folder.overwritten() if options.overwrite else nullcontext():
            job, intake = Job(plan, plan_digest(plan), folder, options.epochs_format), _Intake(folder, plan)
            outcomes = [intake.accepted(outcome) for outcome in _in_order(job, files, options, progress)]
            entries = [entry for outcome in outcomes for entry in outcome.entries]
            problems = [(outcome.file, problem) for outcome in outcomes for problem in outcome.problems]
            cohort = Cohort.under(plan, folder, entries, [outcome.file for outcome in outcomes], problems)
            if entries:
                intake.retire_others()
                _publish(cohort, options, has_changed=intake.has_changed)
    return Run(cohort, sum(outcome.is_unchanged for outcome in outcomes), intake.superseded)


def _in_order(
    job: Job, files: Sequence[Path], options: RunOptions, progress: Callable[[float], None]
) -> Iterator[Outcome]:
    """In the order of the files, so that who gets a participant does not depend on who finishes first."""
    shares: dict[int, float] = {}
    early: dict[int, Outcome] = {}
    given = 0

    def advance(index: int, share: float) -> None:
        shares[index] = share
        progress(given + len(early) + sum(shares.values()))

    with closing(_started(job, files, options, advance)) as outcomes:
        for index, outcome in outcomes:
            advance(index, 1)
            del shares[index]
            early[index] = outcome
            while given in early:
                yield early.pop(given)
                given += 1


def _started(job: Job, files: Sequence[Path], options: RunOptions, progress: Progress) -> Outcomes:
    if options.scheduler:
        from .cluster import on_cluster

        return on_cluster(job, files, options.scheduler)
    workers = min(options.jobs or default_workers(files), len(files))
    return in_processes(job, files, progress, workers) if workers > 1 else in_this_process(job, files, progress)


class _Intake:
    """Moves each job's files among the results. A participant belongs to the first file that has them."""

    def __init__(self, folder: ResultsFolder, plan: Plan) -> None:
        self.folder, self.ledger, self.protocol = folder, Ledger(folder), plan.protocol
        self.owners: dict[str, str] = {}
        self.has_changed, self.superseded = False, 0

    def accepted(self, outcome: Outcome) -> Outcome:
        claimed, outcome.entries = outcome.entries, []
        for entry in claimed:
            owner = self.owners.setdefault(file_name(entry.participant).casefold(), outcome.file)
            if owner == outcome.file:
                outcome.entries.append(with_shared_layouts(entry))
            else:
                outcome.problems.append(
                    f"{outcome.file}: It has the same participant, {entry.participant}, as {owner}. "
                    f"Rename or leave out one."
                )
        if outcome.staging:
            self._adopt(outcome)
        return outcome

    def retire_others(self) -> None:
        """Sets aside the logs of participants whose file no longer gives any result."""
        for log in self.folder.path.glob("events/*.jsonl"):
            if log.stem.casefold() not in self.owners:
                self._set_aside(log.stem)

    def _adopt(self, outcome: Outcome) -> None:
        staging = self.folder.staging(outcome.staging)
        if outcome.entries and not self.folder.ledger.exists():
            self.ledger.note_run(self.protocol, with_tables=False)
        for entry in outcome.entries:
            earlier = saved_entry(self.folder, entry.participant)
            if earlier is None or earlier.last_hash != entry.last_hash:
                self._set_aside(file_name(entry.participant))
            self.folder.adopt(staging, entry.participant)
        if outcome.entries and not outcome.problems:
            self.ledger.note_input(outcome.digest, outcome.entries)

    def _set_aside(self, name: str) -> None:
        self.has_changed = True
        self.superseded += self.folder.supersede(name)


def _publish(cohort: Cohort, options: RunOptions, *, has_changed: bool) -> None:
    folder, ledger = cohort.folder, Ledger(cohort.folder)
    ledger.note_run(cohort.protocol, with_tables=False)
    if has_changed:
        folder.remove_derived()
    cohort.write_tables()
    cohort.write_record()
    if options.report or options.excel:
        from .reporting import write_report, write_workbook
    if options.report:
        write_report(cohort)
    if options.excel:
        write_workbook(cohort)
    ledger.note_run(cohort.protocol, with_tables=True)
