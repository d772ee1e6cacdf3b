"""The keyword options that the library's functions and the command line share, and the plan they make."""

import re
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict

from ..delivery.model_files import load_model
from ..errors import ProtocolError, nearest, quoted
from ..protocol import Protocol, ProtocolLike
from ..settings.problems import explained
from ..sources import ReadOptions
from .inputs import find_files
from .plan import DEFAULT_PROTOCOL, Plan
from .roster import personal_needs, read_roster


class ReadKeywords(TypedDict, total=False):
    date_order: str | None


class StudyKeywords(ReadKeywords, total=False):
    settings: Mapping[str, Any] | None
    tz: str | None
    day_start: str | None
    participants: str | PathLike[str] | None
    id_pattern: str | None
    delivery_models: str | PathLike[str] | None


def _given(options: Mapping[str, Any], known: Mapping[str, Any]) -> dict[str, Any]:
    for name in options:
        if name not in known:
            raise ProtocolError(f"{quoted(name)} is not an option. {nearest(name, known)}")
    return {name: value for name, value in options.items() if value is not None}


def read_options(options: Mapping[str, Any]) -> ReadOptions:
    with explained(ReadOptions):
        return ReadOptions(**_given(options, ReadKeywords.__annotations__))


def find_recordings(inputs: Iterable[str | PathLike[str]], options: StudyKeywords) -> list[Path]:
    """The files of the inputs, without the tables that the options name, which often lie among them."""
    return find_files(inputs, [Path(table) for table in [options.get("participants")] if table])


def make_plan(protocol: ProtocolLike | None, options: StudyKeywords) -> Plan:
    given = _given(options, StudyKeywords.__annotations__)
    changes = dict(given.get("settings", {}))
    changes |= {key: given[name] for name, key in (("tz", "day.tz"), ("day_start", "day.start")) if name in given}
    chosen = Protocol.load(protocol or DEFAULT_PROTOCOL)
    read = read_options({name: value for name, value in given.items() if name in ReadKeywords.__annotations__})
    chosen = chosen.with_settings(changes) if changes else chosen
    models = str(Path(given["delivery_models"]).resolve()) if "delivery_models" in given else None
    load_model(chosen.delivery.method, models)  # missing files are refused once, before any work
    roster = read_roster(Path(given["participants"]), read.date_order) if "participants" in given else None
    if roster is None and (needs := personal_needs(chosen)):
        raise ProtocolError(
            f"The protocol needs each participant's {' and '.join(needs)}. Give a table with --participants."
        )
    return Plan(chosen, read, models, roster, _pattern(given["id_pattern"]) if "id_pattern" in given else None)


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise ProtocolError(
            f'The pattern {quoted(text)} is no regular expression: {error}. An example: "^(P\\d+)_"'
        ) from None
