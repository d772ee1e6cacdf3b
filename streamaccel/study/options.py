"""The keyword options that the library's functions and the command line share, and the plan they make."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict

from ..delivery.model_files import load_model
from ..errors import ProtocolError, nearest, quoted
from ..protocol import Protocol, ProtocolLike
from ..settings.problems import explained
from ..sources import ReadOptions
from .plan import DEFAULT_PROTOCOL, Plan


class ReadKeywords(TypedDict, total=False):
    date_order: str | None


class StudyKeywords(ReadKeywords, total=False):
    settings: Mapping[str, Any] | None
    tz: str | None
    day_start: str | None
    delivery_models: str | PathLike[str] | None


def _given(options: Mapping[str, Any], known: Mapping[str, Any]) -> dict[str, Any]:
    for name in options:
        if name not in known:
            raise ProtocolError(f"{quoted(name)} is not an option. {nearest(name, known)}")
    return {name: value for name, value in options.items() if value is not None}


def read_options(options: Mapping[str, Any]) -> ReadOptions:
    with explained(ReadOptions):
        return ReadOptions(**_given(options, ReadKeywords.__annotations__))


def make_plan(protocol: ProtocolLike | None, options: StudyKeywords) -> Plan:
    given = _given(options, StudyKeywords.__annotations__)
    changes = dict(given.get("settings", {}))
    changes |= {key: given[name] for name, key in (("tz", "day.tz"), ("day_start", "day.start")) if name in given}
    chosen = Protocol.load(protocol or DEFAULT_PROTOCOL)
    read = read_options({name: value for name, value in given.items() if name in ReadKeywords.__annotations__})
    chosen = chosen.with_settings(changes) if changes else chosen
    models = str(Path(given["delivery_models"]).resolve()) if "delivery_models" in given else None
    load_model(chosen.delivery.method, models)  # missing files are refused once, before any work
    return Plan(chosen, read, models)
