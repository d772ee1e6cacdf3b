"""Posture from a thigh-worn activPAL, and the wear log that goes with a recording."""

from datetime import datetime
from typing import Literal, Self

from pydantic import model_validator

from .base import Amount, Minutes, Settings, setting
from .bouts import Lengths


class PostureSettings(Settings):
    """Figures from activPAL's postures. They take the place of all methods for counts."""

    light_mets: Amount = setting(2, "METs from which an epoch is light.")
    mvpa_mets: Amount = setting(3, "METs from which it is MVPA.")
    sitting_bout_lengths: Lengths = setting((10, 30, 60), "The shortest sitting bouts; each gives its own column.")
    lying_warning: Minutes = setting(60, "Primary lying in a logged day from which log and monitor disagree.")

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.light_mets >= self.mvpa_mets:
            raise ValueError("mvpa_mets must be above light_mets.")
        return self


class DiarySettings(Settings):
    """How a wear log (--diary) is read."""

    night_hours: Amount = setting(5, "A longer time off is the night, and for activPAL it starts a new day.")


class DiarySpan(Settings):
    """A span of local clock time from one row of a diary.

    `on` is worn time; `day` is the same from waking to bed, and so a day of its own. `off` and `sleep` are left out.
    """

    kind: Literal["on", "day", "off", "sleep"]
    start: datetime
    end: datetime
    row: int
    label: str = ""
