"""Writes the simulated example study: one week each of three participants, in three kinds of file."""

import sqlite3
import sys
from contextlib import closing
from datetime import datetime
from pathlib import Path

from streamaccel.simulation import simulate

START = datetime(2025, 3, 3)
HEADER = """\
------------ Data File Created By ActiGraph wGT3XBT (simulated) date format M/d/yyyy Filter Normal -----------
Serial Number: SIM0000000001
Start Time 00:00:00
Start Date 3/3/2025
Epoch Period (hh:mm:ss) 00:01:00
Download Time 09:00:00
Download Date 3/10/2025
Current Memory Address: 0
Current Battery Voltage: 4.05     Mode = 13
--------------------------------------------------
"""


def rows(epochs):
    return list(zip(*(values.astype(int).tolist() for values in epochs.columns.values()), strict=True))


def write_actilife_csv(path, epochs):
    path.write_text(HEADER + "".join(",".join(map(str, row)) + "\n" for row in rows(epochs)), newline="\n")


def write_table(path, epochs):
    stamps = epochs.times.astype("datetime64[s]").astype(str)
    lines = (f"{stamp},{','.join(map(str, row))}\n" for stamp, row in zip(stamps, rows(epochs), strict=True))
    path.write_text("timestamp,axis1,axis2,axis3,steps\n" + "".join(lines), newline="\n")


def write_agd(path, epochs):
    path.unlink(missing_ok=True)
    ticks = ((epochs.times + 62_135_596_800) * 10**7).tolist()
    settings = {"epochlength": "60", "deviceserial": "SIM0000000002", "devicename": "simulated", "limb": "Waist"}
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("create table settings (settingName text, settingValue text)")
        database.executemany("insert into settings values (?, ?)", settings.items())
        database.execute("create table data (dataTimestamp integer, axis1 real, axis2 real, axis3 real, steps real)")
        stamped = ((tick, *row) for tick, row in zip(ticks, rows(epochs), strict=True))
        database.executemany("insert into data values (?, ?, ?, ?, ?)", stamped)


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    write_actilife_csv(folder / "p01.csv", simulate(START, 7, seed=1))
    write_agd(folder / "p02.agd", simulate(START, 7, seed=2, worn_at_night=True))
    # The third loses two hours on the second day, and gives up on the fourth.
    third = simulate(START, 7, seed=3)
    for values in third.columns.values():
        values[3 * 1440 + 780 :] = 0
    minute = (third.times - third.times[0]) // 60
    write_table(folder / "p03.csv", third.select((minute < 1440 + 600) | (minute >= 1440 + 720)))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent / "study")
