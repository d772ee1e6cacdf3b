"""What a folder's earlier runs did, so that a run can resume, skip what is unchanged, and lose nothing."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .. import __version__
from ..delivery.model_files import load_model
from ..errors import OutputError
from ..output.files import write_text
from ..protocol import Protocol
from ..sources import shown_name
from .folder import ResultsFolder
from .inputs import RESULT_FILES
from .plan import Plan
from .summaries import Entry, saved_entry

FORMAT_VERSION = 1
_EDITABLE = (".csv", ".xlsx")


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _read(path: Path) -> Any:
    with suppress(OSError, ValueError):
        return json.loads(path.read_bytes())
    return None


def plan_digest(plan: Plan) -> str:
    """Of all but a file's own name and content that its results depend on."""
    tables = [_digest(table.path) for table in (plan.roster, plan.diaries) if table]
    pattern, model = (
        plan.id_pattern and plan.id_pattern.pattern,
        load_model(plan.protocol.delivery.method, plan.delivery_models),
    )
    facts = [__version__, plan.protocol.to_dict(), plan.read.model_dump(mode="json"), pattern, model.digest, tables]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()


def input_digest(path: Path, plan: str) -> str:
    return hashlib.sha256(json.dumps([plan, path.name, _digest(path)]).encode()).hexdigest()[:32]


@dataclass(frozen=True, slots=True)
class Ledger:
    folder: ResultsFolder

    def earlier_entries(self, digest: str, file: str, epochs_format: str | None) -> list[Entry] | None:
        """The results of an input with this digest, if they are all still in the folder."""
        noted, entries = _read(self.folder.receipt(digest)), []
        for participant, last_hash, size in noted or ():
            entry, log = saved_entry(self.folder, participant), self.folder.log(participant)
            if not (entry and entry.last_hash == last_hash and log.exists() and log.stat().st_size == size):
                return None
            if epochs_format and not self.folder.epochs(participant, epochs_format).exists():
                return None
            entries.append(replace(entry, input=file))
        return entries or None

    def note_input(self, digest: str, entries: Iterable[Entry]) -> None:
        noted = [
            (each.participant, each.last_hash, self.folder.log(each.participant).stat().st_size) for each in entries
        ]
        write_text(self.folder.receipt(digest), json.dumps(noted))

    def note_run(self, protocol: Protocol, *, with_tables: bool) -> None:
        """`with_tables` remembers them as they now are, so that a user's later edits are known."""
        tables = {path.name: _digest(path) for path in self._tables()} if with_tables else {}
        noted = {"format_version": FORMAT_VERSION, "protocol": protocol.to_dict(), "tables": tables}
        write_text(self.folder.ledger, json.dumps(noted))

    def check_rerun(self, protocol: Protocol, files: Sequence[Path]) -> None:
        """Refuses a run that would do more to earlier results than bring them up to date."""
        if reason := self._obstacle(protocol, files):
            raise OutputError(f"{self.folder.path}: {reason} Choose another --out, or pass --overwrite.")

    def _obstacle(self, protocol: Protocol, files: Sequence[Path]) -> str | None:
        noted = _read(self.folder.ledger)
        if not isinstance(noted, dict) or noted.get("format_version") != FORMAT_VERSION:
            return "It holds a watcher's results." if self.folder.checkpoint.exists() else "It already holds results."
        if noted["protocol"] != protocol.to_dict():
            return "It holds results under another protocol."
        for path in self._tables():
            if path.name in noted["tables"] and noted["tables"][path.name] != _digest(path):
                return f"Its {path.name} has been edited since it was written."
        names = {Path(shown_name(path)).name for path in files}
        for each in (_read(self.folder.path / "run.json") or {}).get("recordings", ()):
            if Path(each["input"]).name not in names:
                return f"It holds results of {each['input']}, which is not among these inputs."
        return None

    def _tables(self) -> list[Path]:
        return [
            path for name in RESULT_FILES if (path := self.folder.path / name).suffix in _EDITABLE and path.exists()
        ]
