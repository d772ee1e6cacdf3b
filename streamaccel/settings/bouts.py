"""Bouts, and artifacts."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from .base import Amount, Length, Minutes, Settings, Signal, setting

BoutMethod = Literal["window", "nci", "actilife"]
_ACTIONS = {1: "exclude-day", 2: "nonwear", 3: "replace", 4: "none"}
Action = Annotated[
    Literal["none", "exclude-day", "nonwear", "replace"],
    BeforeValidator(lambda given: _ACTIONS.get(given, given) if isinstance(given, int) else given),
]
Lengths = Annotated[
    tuple[Length, ...],
    Field(max_length=10),
    BeforeValidator(lambda given: (given,) if isinstance(given, int) else given),
    AfterValidator(lambda lengths: tuple(sorted(set(lengths)))),
]


class BoutSettings(Settings):
    """Bouts of MVPA, of vigorous activity and of sedentary time, on the signal of intensity."""

    method: Literal["none"] | BoutMethod = setting("actilife", "window, nci, actilife (drop time), or none: no bouts.")
    distinct_days: bool = setting(False, "Start afresh at each day boundary.")
    length: Length = setting(10, "The shortest MVPA or vigorous bout, in minutes.")
    tolerance: Minutes = setting(2, "Minutes below the level that such a bout may hold.")
    mvpa_tol_lower: Amount = setting(0, "The lowest count of such a minute in an MVPA bout.")
    vigorous_tol_lower: Amount = setting(0, "The same in a vigorous bout.")
    sedentary_method: BoutMethod = setting("window", "The rule for sedentary bouts.")
    sedentary_lengths: Lengths = setting((10, 30, 60), "The shortest sedentary bouts; each gives its own column.")
    sedentary_tolerance: Minutes = setting(0, "Active minutes that a sedentary bout may hold.")
    sedentary_tol_upper: Amount | None = setting(None, "Their highest count. Unset: just below the second cut point.")


class ArtifactSettings(Settings):
    """Minutes with counts too high to be human movement."""

    action: Action = setting("none", "none, exclude-day, nonwear, or replace with the mean of the neighbours.")
    threshold: Amount = setting(25_000, "Counts a minute from which it is an artifact.")
    signal: Signal = setting("axis1", "The counts to judge.")
