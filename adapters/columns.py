"""Which column holds what: from a line of names, or from ActiLife's mode where there is none."""

import re
from collections.abc import Sequence

from streamaccel.epochs import AXES, INCLINE_SECONDS, TIME_NAMES, channels_named, plain_name
from streamaccel.errors import InputError, quoted
from streamaccel.reading.dates import CLOCK, STAMP, for_python, readings

from .actilife_header import ActiLifeHeader

Roles = dict[str, int]
"""The column of each channel, and of `timestamp`, or of `date` and `time`."""

TIME_ROLES = ("timestamp", "date", "time")
_CLOCK, _STAMP = for_python(CLOCK), for_python(STAMP)
_NAMES = {"timestamp": TIME_NAMES, "date": ("date",), "time": ("time", "epoch", "timeofday", "clocktime")}


def names_counts(names: Sequence[str]) -> bool:
    return any(channel in AXES for channel in channels_named(names))


def roles_by_name(names: Sequence[str], first_row: Sequence[str]) -> Roles:
    roles = {}
    for channel, (index, *others) in channels_named(names).items():
        if others:
            raise InputError(
                f"Both {quoted(names[index])} and {quoted(names[others[0]])} could be {channel}. Rename one of them."
            )
        roles[channel] = index
    plain = [plain_name(name) for name in names]
    found = {role: next((plain.index(name) for name in known if name in plain), None) for role, known in _NAMES.items()}
    timed = {role: index for role, index in found.items() if index is not None}
    cells = {role: first_row[index] if index < len(first_row) else "" for role, index in timed.items()}
    clocks = [role for role in ("time", "timestamp") if _CLOCK.fullmatch(cells.get(role, "").strip())]
    if "date" in timed and clocks and _kind(cells.get("timestamp", "")) != "timestamp":
        return roles | {"date": timed["date"], "time": timed[clocks[0]]}
    dated = [role for role in TIME_ROLES if _kind(cells.get(role, "")) == "timestamp"]
    for role in (*dated, "timestamp", "time", "date"):
        # A bare time of day, or a column that counts epochs, says nothing of the date.
        if role in timed and role not in clocks and (plain[timed[role]] != "epoch" or role in dated):
            return roles | {"timestamp": timed[role]}
    return roles


def _kind(cell: str) -> str | None:
    cell = cell.strip()
    if ":" in cell and _CLOCK.fullmatch(cell):
        return "time"
    match = _STAMP.match(cell)
    if not match or cell.isdigit() or not readings(match["date"]):
        return None
    return "timestamp" if match["hour"] else "date"


def is_data(row: Sequence[str]) -> bool:
    return any(_kind(cell) or re.fullmatch(r"-?[\d.,]+", cell.strip()) for cell in row)


def roles_by_mode(header: ActiLifeHeader, rows: Sequence[Sequence[str]]) -> Roles:
    """Without names, time columns are known by their look, and the others follow the mode."""
    width = max(max((index + 1 for index, cell in enumerate(row) if cell.strip()), default=0) for row in rows[:20])
    kinds = [_kind(cell) for cell in rows[0][:width]]
    roles = {kind: index for index, kind in enumerate(kinds) if kind}
    if "date" in roles and "time" not in roles:
        roles["timestamp"] = roles.pop("date")
    numbers = [index for index in range(width) if index not in roles.values()]
    channels = header.mode_channels()
    if channels[-1] == "incline" and len(numbers) >= len(channels) + 3:
        channels[-1:] = INCLINE_SECONDS
    has_magnitude = "axis2" in channels and len(numbers) == len(channels) + 1
    if len(numbers) != len(channels) and not has_magnitude:
        raise InputError(
            f"Its {len(numbers)} columns of numbers have no names, and the header's mode promises "
            f"{', '.join(channels)}. Export it with column names."
        )
    if "date" not in roles:
        roles.pop("time", None)
    return roles | dict(zip(channels, numbers, strict=False))
