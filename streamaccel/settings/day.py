"""What a day is, when it is valid, and what the tables say of days and participants."""

from typing import Literal, Self

from pydantic import model_validator

from .base import ClockTime, Minutes, Settings, Signal, Whole, Zone, setting


class DaySettings(Settings):
    """Where days begin, and what makes one valid."""

    start: ClockTime = setting("00:00", "A day runs from this time to the next, and bears its first date.")
    tz: Zone | None = setting(None, 'The time zone, such as "Europe/Oslo". Unset: the device clock.')
    min_wear: Minutes = setting(600, "Minutes of wear that a valid day needs.")
    max_wear: Minutes = setting(1440, "A day with more wear is invalid. 1440 or more is no limit.")
    min_recorded: Minutes = setting(0, "Minutes that a day needs when it is not recorded from start to end.")

    @model_validator(mode="after")
    def _some_day_can_be_valid(self) -> Self:
        if self.max_wear < min(self.min_wear, 1440):
            raise ValueError("max_wear is below min_wear, so no day could be valid.")
        return self


class ParticipantSettings(Settings):
    """Who is included, and how their days are averaged."""

    min_valid_days: Whole = setting(4, "Valid days that a participant needs to be included.")
    min_valid_weekdays: Whole = setting(0, "Of those, days from Monday to Friday.")
    min_valid_weekend_days: Whole = setting(0, "Of those, Saturdays and Sundays.")
    pooled_cpm: bool = setting(False, "Mean cpm is mean counts over mean wear, not the mean of each day's.")
    first_days: Whole = setting(0, "Use only so many calendar days from the first. 0: all.")
    drop_last_day: bool = setting(False, "Never use the recording's last day.")


class TableSettings(Settings):
    """How much the tables hold."""

    detail: Literal[1, 2, 3] = setting(
        1, "1: wear, counts, levels, bouts. 2: also every signal, shares and peaks. 3: also hourly means."
    )
    hourly_signal: Signal | None = setting(None, "The counts of the hourly means. Unset: those of intensity.")
