"""The figures of one day of counts. docs/tables.md defines each."""

import numpy as np

from ..calendar import DAY_SECONDS, Calendar, Day
from ..epochs import AXES, SIGNALS, Array, Block, axes_of, in_minutes
from ..events import Figures
from ..settings import ArtifactSettings, DaySettings, IntensitySettings, Settings, TableSettings
from .day import DayJudge
from .intensity import Intensity
from .wear import INVALID, MISSING, NONWEAR, SLEEP, WEAR

PEAK_MINUTES = (1, 5, 10, 30)


class CountDaySettings(Settings):
    day: DaySettings = DaySettings()
    intensity: IntensitySettings = IntensitySettings()
    tables: TableSettings = TableSettings()
    artifacts: ArtifactSettings = ArtifactSettings()


def state_minutes(block: Block) -> list[float]:
    """Minutes in each state. A minute counts for those of its parts that were recorded."""
    recorded = block.columns.get("recorded_parts")
    weights = None if recorded is None else recorded.sum(axis=1)
    totals = np.bincount(block.columns["state"], weights, MISSING + 1)
    minutes: list[float] = (totals * block.step / (60 if recorded is None else 60 * recorded.shape[1])).tolist()
    return minutes


class CountDays(DayJudge):
    """Reports each day of minutes. Used alone, it takes all as worn and classes them itself."""

    def __init__(self, settings: CountDaySettings, calendar: Calendar | None = None) -> None:
        super().__init__(settings, calendar, settings.day)
        self.detail = settings.tables.detail
        self.signal = settings.intensity.judged_signal
        self.hourly_signal = settings.tables.hourly_signal or self.signal
        lowest = settings.intensity.lowest
        self.values |= {"signal": self.signal, "cut_points": lowest}
        self.level_count = len(lowest) + 1
        self.groups = _groups(lowest, self.detail)
        self.intensity = settings.intensity
        self.artifacts = settings.artifacts
        if self.artifacts.action == "exclude-day":
            self.values["artifact_threshold"] = self.artifacts.threshold
        self.needs = axes_of(self.signal)

    def push(self, block: Block) -> None:
        super().push(block if "level" in block.columns else Intensity(self.intensity).label(block))

    def sum_up(self, day: Day, block: Block, now: int) -> None:
        minutes = state_minutes(block)
        wear, worn = minutes[WEAR], block.columns["state"] == WEAR
        names: list[str] = [self.signal]
        if self.detail > 1:
            names = list(SIGNALS) if all(axis in block.columns for axis in AXES) else _axes_in(block)
        signals = np.array([block.signal(name) for name in names])
        counts = dict(zip(names, (signals * worn).sum(axis=1).tolist(), strict=True))
        figures: Figures = {
            "recorded_min": round(sum(minutes[:MISSING]), 9),
            "wear_min": wear,
            "nonwear_min": minutes[NONWEAR],
            "sleep_min": minutes[SLEEP],
            "invalid_min": minutes[INVALID],
            "counts": counts[self.signal],
            "cpm": ratio(counts[self.signal], wear),
        }
        if "steps" in block.columns:
            figures["steps"] = float(block.columns["steps"][worn].sum())
        levels = self._worn_levels(block, worn)
        level_minutes = self._by_group(levels, None, block.columns["level"].shape[1])
        figures |= {f"{group}_min": value for group, value in level_minutes.items()}
        figures |= flag_figures(day, block)
        if "mets" in block.columns:
            met_minutes = float(block.columns["mets"][worn].sum())
            figures |= {"met_min": met_minutes, "mean_mets": ratio(met_minutes, int(worn.sum()))}
        if "kcal" in block.columns:
            figures["kcal"] = float(block.columns["kcal"][worn].sum())
        if self.detail > 1:
            figures |= {f"counts_{name}": total for name, total in counts.items()}
            figures |= {f"cpm_{name}": ratio(total, wear) for name, total in counts.items()}
            figures |= {f"{group}_fraction": ratio(value, wear) for group, value in level_minutes.items()}
            for name in names:
                totals = self._by_group(levels, block.parts(name).ravel(), 1)
                figures |= {f"{group}_counts_{name}": total for group, total in totals.items()}
            figures |= _peaks(names, signals, block.columns["state"] == MISSING)
        if self.detail > 2:
            figures |= self._hourly_means(day, block)
        excluded = self.artifacts.action == "exclude-day" and figures.get("artifact_min")
        reasons = [f"artifact: {excluded:g} min with {self.artifacts.threshold} counts or more"] if excluded else []
        self.report(day, figures, now, *reasons)

    def _worn_levels(self, block: Block, worn: Array) -> Array:
        """Each part's level, or one above the highest where it does not count."""
        counted = worn[:, None] & block.columns.get("recorded_parts", True)
        return np.where(counted, block.columns["level"], self.level_count).ravel().astype(np.intp)

    def _by_group(self, levels: Array, weights: Array | None, per: int) -> dict[str, float]:
        totals = np.bincount(levels, weights, self.level_count).tolist()
        return {group: sum(totals[members]) / per for group, members in self.groups.items()}

    def _hourly_means(self, day: Day, block: Block) -> Figures:
        means: list[float | None] = [None] * 24
        if block.size * 60 == day.end - day.start and MISSING not in block.columns["state"]:
            hours = self.calendar.readings(block.times()) % DAY_SECONDS // 3600
            sums = np.bincount(hours, block.signal(self.hourly_signal), 24).tolist()
            means = list(map(ratio, sums, np.bincount(hours, minlength=24).tolist()))
        return {f"cpm_hour{hour}": mean for hour, mean in enumerate(means, 1)}


def ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def flag_figures(day: Day, block: Block) -> Figures:
    figures: dict[str, float] = {}
    for name, flags in block.columns.items():
        if name.endswith("_bout"):
            figures[f"{name}_min"] = in_minutes(int(np.count_nonzero(flags)), block.step)
            figures[f"{name}s"] = int(np.count_nonzero(flags[1:] > flags[:-1]) + flags[0])
    if "mvpa_bout_min" in figures:
        figures["guideline_min"] = figures["mvpa_bout_min"] + figures.get("vigorous_bout_min", 0)
    if "break" in block.columns:
        figures["sedentary_breaks"] = int(np.count_nonzero(block.columns["break"][block.start == day.start :]))
    if "artifact" in block.columns:
        figures["artifact_min"] = int(np.count_nonzero(block.columns["artifact"]))
    return dict(figures)


def _axes_in(block: Block) -> list[str]:
    return [axis for axis in AXES if axis in block.columns]


def _groups(lowest: dict[str, float], detail: int) -> dict[str, slice]:
    """Each level and group of levels, with the level numbers in it."""
    names = ["sedentary", *lowest]
    groups = {name: slice(number, number + 1) for number, name in enumerate(names)}
    if lowest["light"] == 0:
        del groups["sedentary"]
    groups["mvpa"] = slice(names.index("moderate"), len(names))
    if detail > 1:
        if "lifestyle" in lowest:
            groups["light_lifestyle"] = slice(1, 3)
        groups["active"] = slice(1, len(names))
    return groups


def _peaks(names: list[str], signals: Array, missing: Array) -> Figures:
    totals = np.zeros((len(names), signals.shape[1] + 1))
    signals.cumsum(axis=1, out=totals[:, 1:])
    gaps = np.append(0, missing.cumsum()) if missing.any() else None
    figures: Figures = {}
    for length in PEAK_MINUTES:
        sums = signals if length == 1 else totals[:, length:] - totals[:, :-length]
        if gaps is not None:
            sums = sums[:, gaps[length:] == gaps[:-length]]
        peaks = (sums.max(axis=1) / length).tolist() if sums.size else [None] * len(names)
        figures |= {f"peak_{length}min_{name}": peak for name, peak in zip(names, peaks, strict=True)}
    return figures
