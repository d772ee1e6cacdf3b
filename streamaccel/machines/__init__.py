"""The state machines. Each keeps the contract in `base`, and can be used alone or chained through `next`."""

from ..calendar import Calendar
from .artifacts import Artifacts
from .base import Collector, Machine
from .bouts import BoutDefinition, Bouts
from .breaks import Breaks, BreakSettings
from .clock import Clock, ClockSettings
from .collapse import Collapse, CollapseSettings
from .day_figures import CountDays, CountDaySettings
from .delivery import PredictedDelivery, StatisticalDelivery
from .diary import Diary, PersonalDiary
from .energy import Energy, PersonalEnergy
from .intensity import Intensity
from .iscole import IscoleInvalid, IscoleLeadingSleep, IscoleLongZeros, IscoleNights, IscoleWakingNonwear
from .nonwear import Nonwear
from .posture import PosturePlan, Postures, SittingBouts, SittingDefinition
from .posture_days import PostureDays, PostureDaySettings
from .quality import QualityControl, QualitySettings
from .sleep_periods import SleepPeriods
from .sleep_score import ScoreSettings, SleepScore
from .wear import WearSettings, WearState

__all__ = [
    "Artifacts",
    "BoutDefinition",
    "Bouts",
    "BreakSettings",
    "Breaks",
    "Calendar",
    "Clock",
    "ClockSettings",
    "Collapse",
    "CollapseSettings",
    "Collector",
    "CountDaySettings",
    "CountDays",
    "Diary",
    "Energy",
    "Intensity",
    "IscoleInvalid",
    "IscoleLeadingSleep",
    "IscoleLongZeros",
    "IscoleNights",
    "IscoleWakingNonwear",
    "Machine",
    "Nonwear",
    "PersonalDiary",
    "PersonalEnergy",
    "PostureDaySettings",
    "PostureDays",
    "PosturePlan",
    "Postures",
    "PredictedDelivery",
    "QualityControl",
    "QualitySettings",
    "ScoreSettings",
    "SittingBouts",
    "SittingDefinition",
    "SleepPeriods",
    "SleepScore",
    "StatisticalDelivery",
    "WearSettings",
    "WearState",
]
