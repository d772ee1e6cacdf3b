"""Finds the recordings among files, folders and patterns, and names their participants."""

import glob
import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from os import PathLike
from pathlib import Path

from ..errors import InputError
from ..output.tables import LEADING_COLUMNS
from ..sources import adapters

WORK_FOLDER = ".streamaccel"
RESULT_FILES = (
    "report.html",
    "results.xlsx",
    *(f"{table}.csv" for table in LEADING_COLUMNS),
    "status.csv",
    "alerts.jsonl",
    "protocol.toml",
    "run.json",
)
RESULT_NAMES = (*RESULT_FILES, "events", "epochs", "report", "superseded")
_ENDINGS = (".gz", ".csv", ".tsv", ".txt", ".agd", ".dat", ".xlsx", ".xls", ".parquet", ".xpt")


@cache
def suffixes() -> tuple[str, ...]:
    return tuple(suffix for adapter in adapters() for suffix in adapter.suffixes)


def participant_of(path: Path) -> str:
    """The file's name without its endings. Other dots, as in `p01.wave2.csv`, are part of it."""
    while path.suffix.lower() in (*_ENDINGS, *suffixes()):
        path = path.with_suffix("")
    return os.fsencode(path.name).decode(errors="replace")


def _visible(folder: str) -> Iterator[str]:
    """The files in a folder and below it, leaving out hidden ones and our own results."""
    for parent, folders, names in os.walk(folder):
        ours = RESULT_NAMES if WORK_FOLDER in folders or ("run.json" in names and "events" in folders) else ()
        folders[:] = sorted(name for name in folders if name[0] != "." and name not in ours)
        start = parent if parent.endswith(os.sep) else parent + os.sep
        yield from (start + name for name in sorted(names) if not name.startswith((".", "~$")) and name not in ours)


def list_files(inputs: Iterable[str]) -> tuple[list[str], list[str]]:
    """The files that inputs stand for, and the inputs that stand for nothing. In plain text, as it is done often."""
    files, missing, endings = [], [], suffixes()
    for given in inputs:
        # Windows shells leave patterns to the program.
        matches = [given] if os.path.lexists(given) else sorted(glob.glob(given, recursive=True))  # noqa: PTH207
        for name in matches:
            is_folder = os.path.isdir(name)  # noqa: PTH112
            files += [each for each in _visible(name) if each.lower().endswith(endings)] if is_folder else [name]
        missing += [] if matches else [given]
    return files, missing


def other_files(inputs: Iterable[str]) -> str:
    """How many files of which endings the folders hold that are not taken for recordings."""
    names = (name for given in inputs for name in _visible(given) if not name.lower().endswith(suffixes()))
    found = Counter(Path(name).suffix.lower() or "without an ending" for name in names)
    return ", ".join(f"{count} {ending}" for ending, count in found.most_common())


def find_files(inputs: Iterable[str | PathLike[str]], leave_out: Collection[Path] = ()) -> list[Path]:
    """Each file once, in the order of the participants. A missing file stays, to be reported with the rest."""
    found: dict[Path, Path] = {}
    unwanted = {path.resolve() for path in leave_out}
    for given in map(str, inputs):
        files, missing = list_files([given])
        if not (files or missing):
            others = f", only {other_files([given])}" if other_files([given]) else ""
            raise InputError(f"It holds no recordings ({', '.join(suffixes())}){others}. Check the folder.", given)
        for name in (*files, *missing):
            real = Path(os.path.realpath(name))
            if name == given or real not in unwanted:
                found.setdefault(real, Path(name))
    return sorted(found.values(), key=lambda path: (participant_of(path), str(path)))
