"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from ..study.options import StudyKeywords

Inputs = Annotated[list[str], Argument(metavar="INPUT...", help="Files, folders or patterns.", show_default=False)]
Out = Annotated[Path, Option("--out", metavar="DIR", help="The folder for the results.", show_default=False)]
ProtocolName = Annotated[
    str | None,
    Option("--protocol", metavar="NAME_OR_TOML", help="A preset or a file. Default: actilife-choi."),
]
Changes = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a setting. Repeatable.")]
Zone = Annotated[str | None, Option("--tz", metavar="ZONE", help="The time zone, such as Europe/Oslo.")]
DayStart = Annotated[str | None, Option("--day-start", metavar="HH:MM", help="When a day begins.")]
DateOrder = Annotated[
    str | None, Option("--date-order", metavar="dmy|mdy", help="For files that cannot settle day and month.")
]
Participants = Annotated[
    Path | None, Option("--participants", metavar="FILE", help="A table of ages, masses, zones and planned wear.")
]
IdPattern = Annotated[
    str | None, Option("--id-pattern", metavar="REGEX", help="Its first group takes the participant from a file name.")
]
DeliveryModels = Annotated[
    Path | None, Option("--delivery-models", metavar="DIR", help="PhysicalActivity's folder delivery_models.")
]


class Format(StrEnum):
    csv = "csv"
    parquet = "parquet"


def keywords(given: dict[str, Any]) -> "StudyKeywords":
    """The library's keyword options among a command's parameters."""
    from ..protocol import parse_setting
    from ..study.options import StudyKeywords

    found: Any = {name: value for name, value in given.items() if name in StudyKeywords.__annotations__}
    if given.get("settings"):
        found["settings"] = dict(map(parse_setting, given["settings"]))
    options: StudyKeywords = found
    return options
