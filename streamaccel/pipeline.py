"""Chooses and chains the machines that a protocol calls for."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from .calendar import Calendar
from .epochs import AXES, axes_of
from .errors import InputError
from .machines import (
    Collapse,
    CollapseSettings,
    CountDays,
    CountDaySettings,
    Intensity,
    Nonwear,
    WearSettings,
    WearState,
)
from .machines.day import DayJudge
from .machines.digest import DayDigests
from .machines.pulse import Pulse, PulseSettings
from .machines.stage import Stage
from .machines.wear import NONWEAR
from .protocol import Protocol
from .settings import Settings
from .settings.context import Context


@dataclass(slots=True)
class Pipeline:
    """`stages` by the names that snapshots know them by, in order. `days` ends the labelling."""

    stages: dict[str, Stage]
    days: DayJudge
    step: int


def check_epoch_length(seconds: int) -> None:
    if not isinstance(seconds, int) or seconds < 1:
        raise InputError(f"An epoch lasts a whole number of seconds, not {seconds!r}.")
    if seconds > 60:
        raise InputError(
            f"Its epochs last {seconds} s, but the methods judge minutes. Export epochs of 60 s or shorter."
        )
    if 60 % seconds:
        raise InputError(f"Its epochs of {seconds} s do not add up to a minute. Export them as 1, 10 or 60 s.")


def intensity_seconds(protocol: Protocol, epoch_seconds: int) -> int:
    wanted = protocol.intensity.epoch_seconds
    return epoch_seconds if wanted % epoch_seconds else wanted


def wanted_channels(protocol: Protocol) -> tuple[str, ...]:
    """The channels that are used where a recording has them."""
    return (*AXES, "steps")


def used_channels(protocol: Protocol, present: Sequence[str]) -> list[str]:
    """Those of a recording's channels that the protocol uses. Refuses one that lacks what it needs."""
    signals = {"intensity.signal": protocol.intensity.judged_signal}
    if protocol.nonwear.method != "none":
        signals["nonwear.signal"] = protocol.nonwear.signal
    if protocol.tables.hourly_signal:
        signals["tables.hourly_signal"] = protocol.tables.hourly_signal
    for key, signal in signals.items():
        if missing := [axis for axis in axes_of(signal) if axis not in present]:
            raise InputError(
                f"The protocol's {key} is {signal}, which needs {' and '.join(missing)}, but the recording has "
                f"{', '.join(present) or 'no counts'}. Export all three axes, or choose another signal or cut points."
            )
    return [name for name in wanted_channels(protocol) if name in present]


def build(protocol: Protocol, epoch_seconds: int, context: Context, calendar: Calendar) -> Pipeline:
    digests = DayDigests(Settings(), calendar)
    collapsing = CollapseSettings(epoch_seconds=epoch_seconds, part_seconds=intensity_seconds(protocol, epoch_seconds))
    judges_wear = protocol.nonwear.method != "none"
    watched = protocol.nonwear.signal if judges_wear else protocol.intensity.judged_signal
    stages: dict[str, Stage] = {
        "digests": digests,
        "collapse": Collapse(collapsing, calendar),
        "pulse": Pulse(PulseSettings(signal=watched), calendar),
    }
    flags = []
    if judges_wear:
        stages["nonwear"] = Nonwear(protocol.nonwear, calendar)
        flags.append(("nonwear", NONWEAR))
    stages["state"] = WearState(WearSettings(flags=tuple(flags)), calendar)
    stages["intensity"] = Intensity(protocol.intensity, calendar)
    day_settings = CountDaySettings(day=protocol.day, intensity=protocol.intensity, tables=protocol.tables)
    days = stages["days"] = CountDays(day_settings, calendar)
    days.digest_of = digests.pop
    for stage, following in pairwise(stages.values()):
        stage.next = following
    return Pipeline(stages, days, 60)


def cautions(protocol: Protocol, epoch_seconds: int, context: Context) -> list[tuple[str, str]]:
    """What a user should be told about this protocol on this recording, as (code, message)."""
    found = [("reading", note) for note in context.notes]
    wanted, used = protocol.intensity.epoch_seconds, intensity_seconds(protocol, epoch_seconds)
    if used != wanted:
        message = f"Epochs of {used} s do not add up to {wanted} s, so intensity is judged on {used} s epochs."
        found.append(("intensity_epoch", message))
    return found
