"""One file's part of a run: its log, and a summary from which the tables are put together."""

import json
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from ..audit.log import Chain
from ..errors import InputError
from ..output.files import replacing, write_text
from ..output.tables import Fold
from .folder import ResultsFolder
from .plan import Plan, Recording


@dataclass(slots=True)
class Outcome:
    """What became of one input. It is small, so that a run can keep one for each."""

    file: str
    participants: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Job:
    plan: Plan
    folder: ResultsFolder
    epochs_format: str | None = None

    def __call__(self, path: Path, progress: Callable[[float], None] | None = None) -> Outcome:
        outcome = Outcome(str(path))
        try:
            for recording in self.plan.recordings(path):
                self._record(recording, progress)
                outcome.participants.append(recording.participant)
        except InputError as error:
            outcome.problems.append(str(error))
        return outcome

    def _record(self, recording: Recording, progress: Callable[[float], None] | None) -> None:
        fold, chain = Fold(), Chain()
        with ExitStack() as files:
            log = files.enter_context(files.enter_context(replacing(self.folder.log(recording.participant))).open("wb"))
            if self.epochs_format:
                from ..output.epochs import EpochLabels, table_file

                path = self.folder.epochs(recording.participant, self.epochs_format)
                EpochLabels(recording.processor, files.enter_context(table_file(path, recording.processor._calendar)))
            for events in recording.batches():
                log.write(chain.extend(events))
                fold.add(events)
                if progress:
                    progress(recording.progress())
        summary = {
            "last_hash": chain.last_hash,
            "lines": chain.lines,
            "tables": fold.tables(recording.processor.protocol, recording.remarks),
        }
        write_text(self.folder.summary(recording.participant), json.dumps(summary))
