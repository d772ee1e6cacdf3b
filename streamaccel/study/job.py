"""One file's part of a run: each participant's log, and a summary from which the tables are put together.

A job writes into a staging folder of its own, so a job that dies, or whose participant turns out to be
another file's, leaves nothing among the results.
"""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from uuid import uuid4

from ..audit.log import Chain
from ..errors import InputError
from ..output.files import file_name, replacing
from ..output.pictures import Painter
from ..output.tables import Fold
from ..sources import shown_name
from .folder import ResultsFolder
from .plan import Plan, Recording
from .summaries import Entry, save_summary

Progress = Callable[[float], None]


@dataclass(slots=True)
class Outcome:
    """What became of one input. It is small, so that a run can keep one for each."""

    file: str
    entries: list[Entry] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    staging: str = ""


@dataclass(frozen=True, slots=True)
class Job:
    plan: Plan
    folder: ResultsFolder
    epochs_format: str | None = None

    def __call__(self, path: Path, progress: Progress | None = None) -> Outcome:
        outcome = Outcome(shown_name(path), staging=uuid4().hex[:12])
        staging, names = self.folder.staging(outcome.staging), set()
        try:
            for opening in self.plan.openings(path, progress):
                try:
                    recording = opening()
                    if (name := file_name(recording.participant).casefold()) in names:
                        problem = f"{recording.participant} differs from another participant only in case. Rename one."
                        raise InputError(problem, outcome.file)
                    entry = self._record(recording, outcome.file, staging, progress)
                except InputError as error:
                    outcome.problems.append(str(error))
                else:
                    names.add(name)
                    outcome.entries.append(entry)
        except InputError as error:
            outcome.problems.append(str(error))
        return outcome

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
