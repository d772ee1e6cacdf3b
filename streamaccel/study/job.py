"""One file's part of a run: each participant's log, and a summary from which the tables are put together.

A job writes into a staging folder, under names of its own, so a job that dies, or whose participant turns out to be
another file's, leaves nothing among the results.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from uuid import uuid4

from ..audit.log import Chain
from ..errors import InputError, StreamaccelError
from ..output.files import file_name, replacing
from ..output.pictures import Painter
from ..output.tables import Fold
from ..sources import reading, shown_name
from .folder import ResultsFolder
from .ledger import Ledger, input_digest
from .plan import Plan, Recording
from .summaries import Entry, save_summary

Progress = Callable[[float], None]


@dataclass(slots=True)
class Outcome:
    """What became of one input. It is small, so that a run can keep one for each."""

    file: str
    entries: list[Entry] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    digest: str = ""
    staging: str = ""
    is_unchanged: bool = False

    @classmethod
    def of_dead_worker(cls, path: Path) -> "Outcome":
        name = shown_name(path)
        return cls(
            name, problems=[f"{name}: Its worker died, perhaps for want of memory. Run again to try it once more."]
        )

    def named(self, name: str) -> "Outcome":
        """With the file called as the user called it."""
        problems = [problem.replace(self.file, name, 1) for problem in self.problems]
        return replace(
            self, file=name, entries=[replace(entry, input=name) for entry in self.entries], problems=problems
        )


@dataclass(frozen=True, slots=True)
class Job:
    plan: Plan
    plan_digest: str
    folder: ResultsFolder
    epochs_format: str | None = None

    def __call__(self, path: Path, progress: Progress | None = None) -> Outcome:
        outcome = Outcome(shown_name(path))
        with _reported(outcome):
            with reading(path):
                outcome.digest = input_digest(path, self.plan_digest) if path.is_file() else ""
            if earlier := Ledger(self.folder).earlier_entries(outcome.digest, outcome.file, self.epochs_format):
                outcome.entries, outcome.is_unchanged = earlier, True
            else:
                self._replay(path, outcome, progress)
        return outcome

    def _replay(self, path: Path, outcome: Outcome, progress: Progress | None) -> None:
        outcome.staging, names = uuid4().hex[:12], set()
        for opening in self.plan.openings(path, progress):
            with _reported(outcome):
                recording = opening()
                if (name := file_name(recording.participant).casefold()) in names:
                    problem = f"{recording.participant} differs from another participant only in case. Rename one."
                    raise InputError(problem, outcome.file)
                outcome.entries.append(
                    self._record(recording, outcome.file, self.folder.staging(outcome.staging), progress)
                )
                names.add(name)

    def _record(self, recording: Recording, file: str, folder: ResultsFolder, progress: Progress | None) -> Entry:
        fold, chain, participant = Fold(), Chain(), recording.participant
        painter = Painter.following(recording.processor)
        with ExitStack() as files:
            log = files.enter_context(files.enter_context(replacing(folder.log(participant))).open("wb"))
            if self.epochs_format:
                from ..output.epochs import EpochLabels, table_file

                path = folder.epochs(participant, self.epochs_format)
                EpochLabels(recording.processor, files.enter_context(table_file(path, recording.processor._calendar)))
            for events in recording.batches():
                log.write(chain.extend(events))
                fold.add(events)
                if progress:
                    progress(recording.progress())
        tables = fold.tables(recording.processor.protocol, recording.remarks)
        return save_summary(folder, file, chain, fold, tables, painter.pictures)


@contextmanager
def _reported(outcome: Outcome) -> Iterator[None]:
    """What is wrong with one file, even a fault of ours that it brings out, must not cost the cohort its results."""
    try:
        yield
    except InputError as error:
        outcome.problems.append(str(error))
    except StreamaccelError:
        raise
    except Exception as error:
        outcome.problems.append(f"{outcome.file}: Reading it failed unexpectedly ({error!r}). Please report this.")
