"""Small recordings and shortcuts for the tests."""

import json
import os
import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

import streamaccel as sa

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
STUDY = ROOT / "examples" / "study"
MONDAY = datetime(2024, 5, 6)
HOSTILE = '<img src=x onerror="document.title=1">/../#?&amp;'


def require(present, reason):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def table(counts, start=MONDAY, seconds=60, **others):
    stamps = pd.date_range(start, periods=len(counts), freq=f"{seconds}s")
    return pd.DataFrame({"timestamp": stamps, "axis1": counts, **others})


def protocol(name="actilife-choi", **changes):
    """`nonwear__method="none"` sets `nonwear.method`."""
    return sa.Protocol.load(name).with_settings({key.replace("__", "."): value for key, value in changes.items()})


def events_of(epochs, chosen="actilife-choi", seconds=60):
    processor = sa.Processor(chosen, epoch_seconds=seconds)
    return processor.feed(epochs) + processor.finish()


def of_type(events, name):
    return [event for event in events if event.type == name]


def periods(events, kind, start=MONDAY):
    """Periods as (first minute, minutes), counted from `start`."""
    ended = of_type(events, f"{kind}_ended") or [each for each in of_type(events, "bout_ended") if each.kind == kind]
    return [((each.start - start).total_seconds() / 60, each.minutes) for each in ended]


def figures(events, name):
    return [day.figures[name] for day in of_type(events, "day")]


def through_json(value):
    return json.loads(json.dumps(value, allow_nan=False, sort_keys=True))


def write_agd(path, frame, seconds=60, append=False, **settings):
    ticks = (frame["timestamp"].to_numpy().astype("datetime64[s]").astype(np.int64) + 62_135_596_800) * 10**7
    channels = [name for name in frame if name != "timestamp"]
    with closing(sqlite3.connect(path)) as database, database:
        if not append:
            database.execute("create table settings (settingName text, settingValue text)")
            database.executemany("insert into settings values (?, ?)", {"epochlength": seconds, **settings}.items())
            database.execute(f"create table data (dataTimestamp integer, {', '.join(f'{n} real' for n in channels)})")
        rows = zip(ticks.tolist(), *(frame[name].tolist() for name in channels), strict=True)
        database.executemany(f"insert into data values (?{', ?' * len(channels)})", rows)
    return path


def actilife_header(date="5/6/2024", download="5/20/2024", epoch="00:01:00", mode=0, banner="", time="00:00:00"):
    return (
        f"------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.4 {banner} -----------\n"
        f"Serial Number: SIM123456\nStart Time {time}\nStart Date {date}\nEpoch Period (hh:mm:ss) {epoch}\n"
        f"Download Time 09:00:00\nDownload Date {download}\nCurrent Memory Address: 0\n"
        f"Current Battery Voltage: 4.05     Mode = {mode}\n{'-' * 50}\n"
    )


def saved(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def contents(folder):
    """Each visible file's bytes, by its path in the folder."""
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path.as_posix(): (folder / path).read_bytes() for path in files if path.parts[0][0] != "."}


ACTIVPAL_COLUMNS = {
    "steps": "StepCount",
    "mets": "Activity Score (MET.s)",
    "sit": "Sedentary Time (s)",
    "up": "Upright Time (s)",
    "step": "Stepping Time (s)",
    "cycle": "Cycling Time (s)",
    "bed": "Primary Lying Time (s)",
    "lie": "Secondary Lying Time (s)",
    "off": "Nonwear Time (s)",
    "rise": "Sedentary to Upright Movements",
}
SITTING = {"sit": 15, "mets": 18.75}


def activpal_epochs(rows, start=MONDAY, separator=";", columns=ACTIVPAL_COLUMNS):
    """A 15 s export of rows such as `SITTING`."""
    first = (start - datetime(1899, 12, 30)).total_seconds()
    lines = [["Time", *columns.values()]]
    lines += [[f"{(first + 15 * n) / 86400:.10f}", *(row.get(key, 0) for key in columns)] for n, row in enumerate(rows)]
    return "sep=;\n" * (separator == ";") + "".join(separator.join(map(str, line)) + "\n" for line in lines)


def activpal_events(events, start=MONDAY):
    """An Events file of (code, seconds, METs)."""
    text = '"Time","DataCount (samples)","Interval (s)","ActivityCode (0=sedentary, 1= standing)",'
    text += '"Activity Score (MET.h)"\n'
    first, tenths = (start - datetime(1899, 12, 30)).total_seconds(), 0
    for code, seconds, mets in events:
        text += f"{(first + tenths / 10) / 86400:.10f},{tenths},{seconds},{code},{mets * seconds / 3600:.9E}\n"
        tenths += round(seconds * 10)
    return text


def write_workbook(path, **sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path
