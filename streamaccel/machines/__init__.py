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
from .intensity import Intensity
from .nonwear import Nonwear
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
    "Intensity",
    "Machine",
    "Nonwear",
    "PredictedDelivery",
    "StatisticalDelivery",
    "WearSettings",
    "WearState",
]
