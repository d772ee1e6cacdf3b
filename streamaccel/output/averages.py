"""A participant's figures: the inclusion rule, and means over the valid days."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..events import DaySummary
from ..settings import ParticipantSettings


def is_weekend(day: DaySummary) -> bool:
    return day.date.weekday() >= 5


def participant_figures(days: Sequence[DaySummary], rule: ParticipantSettings) -> dict[str, Any]:
    """A mean over no days, or over a missing value, is missing."""
    usable = days[:-1] if rule.drop_last_day else days
    valid = [day for day in usable if day.valid and not 0 < rule.first_days <= (day.date - days[0].date).days]
    weekend = np.array([is_weekend(day) for day in valid], bool)
    counts = {
        "valid_days": (len(valid), rule.min_valid_days),
        "valid_weekdays": (int((~weekend).sum()), rule.min_valid_weekdays),
        "valid_weekend_days": (int(weekend.sum()), rule.min_valid_weekend_days),
    }
    reasons = [f"{name.replace('_', ' ')}: {has} of {needs}" for name, (has, needs) in counts.items() if has < needs]
    row: dict[str, Any] = {"include": int(not reasons), "reason": "; ".join(reasons), "days": len(days)}
    row |= {name: has for name, (has, _) in counts.items()}
    names = list(days[0].figures) if days else []
    table = np.array([list(day.figures.values()) for day in valid], float).reshape(len(valid), len(names))
    pooled = [name for name in names if rule.pooled_cpm and name[:3] == "cpm" and f"counts{name[3:]}" in names]
    for prefix, chosen in (("", table), ("weekday_", table[~weekend]), ("weekend_", table[weekend])):
        values = chosen.mean(axis=0).tolist() if len(chosen) else [np.nan] * len(names)
        means = dict(zip(names, values, strict=True))
        means |= {name: means[f"counts{name[3:]}"] / (means["wear_min"] or np.nan) for name in pooled}
        row |= {prefix + name: mean if mean == mean else None for name, mean in means.items()}
    return row
