"""Finds the recordings among files, folders and patterns, and names their participants."""

import glob
import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from os import PathLike
from pathlib import Path

from ..errors import InputError
from ..sources import adapters

WORK_FOLDER = ".streamaccel"
_ENDINGS = (".gz", ".csv", ".tsv", ".txt", ".agd", ".dat", ".xlsx", ".xls", ".parquet", ".xpt")


def suffixes() -> tuple[str, ...]:
    return tuple(suffix for adapter in adapters() for suffix in adapter.suffixes)


def participant_of(path: Path) -> str:
    """The file's name without its endings. Other dots, as in `p01.wave2.csv`, are part of it."""
    while path.suffix.lower() in (*_ENDINGS, *suffixes()):
        path = path.with_suffix("")
    return os.fsencode(path.name).decode(errors="replace")


def in_folder(folder: Path) -> Iterator[Path]:
    """The recordings in a folder and below it, leaving out hidden files and folders of results."""
    endings = suffixes()
    return (path for path in _visible(folder) if path.name.lower().endswith(endings))


def other_files(inputs: Iterable[str]) -> str:
    """How many files of which endings the folders hold that are not taken for recordings."""
    paths = (path for given in inputs for path in _visible(Path(given)))
    found = Counter(path.suffix.lower() or "no ending" for path in paths if not path.name.lower().endswith(suffixes()))
    return ", ".join(f"{count} {ending}" for ending, count in found.most_common())


def _visible(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        here = Path(parent)
        folders[:] = sorted(name for name in folders if name[0] != "." and not (here / name / WORK_FOLDER).exists())
        for name in sorted(names):
            if not name.startswith((".", "~$")):
                yield here / name


def find_files(inputs: Iterable[str | PathLike[str]], leave_out: Collection[Path] = ()) -> list[Path]:
    """Each file once, in the order of the participants. A missing file stays, to be reported with the rest."""
    found: dict[Path, Path] = {}
    unwanted = {path.resolve() for path in leave_out}
    for given in map(Path, inputs):
        # Windows shells leave patterns to the program.
        is_pattern = not os.path.lexists(given) and any(mark in str(given) for mark in "*?[")
        matches = [Path(each) for each in sorted(glob.glob(str(given), recursive=True))] if is_pattern else []  # noqa: PTH207
        for path in matches or [given]:
            files = list(in_folder(path)) if os.path.isdir(path) else [path]  # noqa: PTH112
            if not files:
                others = f", only {other_files([str(path)])}" if other_files([str(path)]) else ""
                raise InputError(
                    f"It holds no recordings ({', '.join(suffixes())}){others}. Check the folder.", str(path)
                )
            for file in files:
                if path == given == file or file.resolve() not in unwanted:
                    found.setdefault(file.resolve(), file)
    return sorted(found.values(), key=lambda path: (participant_of(path), str(path)))
