"""Chooses and chains the machines that a protocol calls for."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from .calendar import Calendar
from .delivery.model_files import load_model
from .epochs import AXES, axes_of
from .errors import InputError
from .machines import (
    Artifacts,
    Bouts,
    Breaks,
    BreakSettings,
    Collapse,
    CollapseSettings,
    CountDays,
    CountDaySettings,
    Intensity,
    Nonwear,
    PredictedDelivery,
    StatisticalDelivery,
    WearSettings,
    WearState,
)
from .machines.base import Both, Receiver
from .machines.bouts import bout_definitions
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
    levels: tuple[str, ...]

    def listen_to_inputs(self, receiver: Receiver) -> None:
        """Has `receiver` pushed the epochs that the clock passes on."""
        self.stages["digests"].next = Both(receiver, self.stages["digests"].next)

    def listen_to_labels(self, receiver: Receiver) -> None:
        """Has `receiver` pushed each block once all its labels are final."""
        self.days.next = Both(receiver, self.days.next)

    def report_days_only(self) -> None:
        for stage in self.stages.values():
            stage.reports = False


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
    if protocol.artifacts.action != "none":
        signals["artifacts.signal"] = protocol.artifacts.signal
    if protocol.delivery.method != "none":
        signals["delivery signal"] = protocol.delivery.signal if protocol.delivery.method == "statistical" else "vm"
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
    if protocol.artifacts.action != "none":
        stages["artifacts"] = Artifacts(protocol.artifacts, calendar)
    if judges_wear:
        stages["nonwear"] = Nonwear(protocol.nonwear, calendar)
        flags.append(("nonwear", NONWEAR))
    erasing = "artifact" if protocol.artifacts.action == "nonwear" else None
    if erasing:
        flags.append((erasing, NONWEAR))
    stages["state"] = WearState(WearSettings(flags=tuple(flags), erasing=erasing), calendar)
    stages["intensity"] = Intensity(protocol.intensity, calendar)
    for definition in bout_definitions(protocol.bouts, protocol.intensity):
        stages[f"{definition.kind}_bouts"] = Bouts(definition, calendar)
    if light := protocol.intensity.lowest["light"]:
        stages["breaks"] = Breaks(BreakSettings(signal=protocol.intensity.judged_signal, threshold=light), calendar)
    day_settings = CountDaySettings(
        day=protocol.day, intensity=protocol.intensity, tables=protocol.tables, artifacts=protocol.artifacts
    )
    days = stages["days"] = CountDays(day_settings, calendar)
    days.digest_of = digests.pop
    if protocol.delivery.method == "statistical":
        stages["delivery"] = StatisticalDelivery(protocol.delivery, calendar)
    elif protocol.delivery.method != "none":
        model = load_model(protocol.delivery.method, context.delivery_models)
        stages["delivery"] = PredictedDelivery(protocol.delivery, calendar, model)
    for stage, following in pairwise(stages.values()):
        stage.next = following
    return Pipeline(stages, days, 60, ("sedentary", *protocol.intensity.lowest))


def cautions(protocol: Protocol, epoch_seconds: int, context: Context) -> list[tuple[str, str]]:
    """What a user should be told about this protocol on this recording, as (code, message)."""
    found = [("reading", note) for note in context.notes]
    wanted, used = protocol.intensity.epoch_seconds, intensity_seconds(protocol, epoch_seconds)
    if used != wanted:
        message = f"Epochs of {used} s do not add up to {wanted} s, so intensity is judged on {used} s epochs."
        found.append(("intensity_epoch", message))
    return found
