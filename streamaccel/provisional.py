"""Reads a `Status` off the machines, without changing them."""

from .epochs import Block
from .machines import Clock, Nonwear
from .machines.day_figures import state_minutes
from .machines.pulse import Pulse
from .machines.wear import MISSING, STATE_NAMES, WEAR
from .pipeline import Pipeline
from .status import Status


def open_blocks(pipeline: Pipeline) -> list[Block]:
    """The epochs of which no day has been reported yet, earliest first."""
    waiting = (block for stage in reversed(pipeline.stages.values()) for block in stage.waiting())
    return [*pipeline.days.backlog.blocks, *waiting]


def status_of(clock: Clock, pipeline: Pipeline) -> Status:
    if clock.first is None:
        return Status(state="finished" if clock.finished else "waiting")
    now = clock.passed - clock.passed % pipeline.step
    day = pipeline.days.day_at(now)
    pulse = pipeline.stages.get("pulse")
    recent, repeats = (pulse.recent, pulse.repeats) if isinstance(pulse, Pulse) else ([], 0)
    zeros = repeats if recent[-1:] == [0] else 0
    recorded = wear = undecided = 0.0
    state = "still" if zeros else "wear"
    for whole in open_blocks(pipeline):
        if whole.end <= day.start:
            continue
        block = whole.cut(max(0, (day.start - whole.start) // whole.step), whole.size)
        if "state" in block.columns:
            minutes = state_minutes(block)
            recorded, wear = recorded + sum(minutes[:MISSING]), wear + minutes[WEAR]
            if block.end >= now and block.columns["state"][-1] != WEAR:
                state = STATE_NAMES[block.columns["state"][-1]]
        else:
            recorded, undecided = recorded + block.size, undecided + block.size
    nonwear = _open_nonwear(pipeline, now)
    return Status(
        state="finished" if clock.finished else "nonwear" if nonwear else state,
        time=clock.calendar.moment(clock.passed),
        epochs=clock.used,
        zero_minutes=zeros,
        nonwear_minutes=nonwear,
        repeated_minutes=0 if zeros else repeats,
        recent_peak=max(recent, default=0),
        date=day.date,
        recorded_min=recorded,
        wear_min=wear,
        provisional_wear_min=wear + max(0.0, undecided - max(zeros, nonwear)),
        undecided_min=undecided,
        remaining_min=(day.end - now) / 60,
        days=pipeline.days.days,
        valid_days=pipeline.days.valid_days,
    )


def _open_nonwear(pipeline: Pipeline, now: int) -> int:
    """For how long a period of non-wear that is certain, and not yet over, has lasted."""
    machine = pipeline.stages.get("nonwear")
    if not (isinstance(machine, Nonwear) and machine.running and machine.rule.inside):
        return 0
    start = machine.rule.edges[-1] if machine.rule.edges else machine.span_start
    return 0 if start is None else now // 60 - start
