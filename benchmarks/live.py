"""The watcher on 1,000 growing files of simulated data: delay from append to status, idle CPU, and memory."""

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import psutil
from measuring import HEADER, START, lines

HISTORY = 6 * 1440 + 900  # the afternoon of the seventh day, when the state is large


def minutes_shown(out):
    with suppress(OSError), (out / "status.csv").open(newline="") as file:
        rows = csv.DictReader(file)
        return {
            int(row["participant"]): (datetime.fromisoformat(row["last_epoch"]) - START) // timedelta(minutes=1)
            for row in rows
        }
    return {}


def delays(folder, texts, sizes, seconds_a_round, rounds):
    """Appends a minute to each file in each round, spread evenly over it, and times each until the status has it."""
    count, began = len(sizes), time.monotonic()
    appended, waiting, found = 0, [], []
    while appended < count * rounds or waiting:
        if time.monotonic() - began > 120 + seconds_a_round * rounds:
            sys.exit("The watcher has stopped answering.")
        while appended < count * rounds and time.monotonic() - began >= appended * seconds_a_round / count:
            file = appended % count
            with (folder / f"in/{file}.csv").open("a") as opened:
                opened.write(texts[file % len(texts)][sizes[file]])
            sizes[file] += 1
            appended += 1
            waiting.append((file, sizes[file], time.monotonic()))
        time.sleep(0.05)
        shown, now = minutes_shown(folder / "out"), time.monotonic()
        found += [now - at for file, size, at in waiting if shown.get(file, 0) >= size]
        waiting = [each for each in waiting if shown.get(each[0], 0) < each[1]]
    return f"median {np.median(found):.2f} s, 95th percentile {np.percentile(found, 95):.2f} s"


def cpu_share(process, seconds):
    before = sum(process.cpu_times()[:2])
    time.sleep(seconds)
    return (sum(process.cpu_times()[:2]) - before) / seconds


def few_open_files():
    import resource

    resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=1000)
    parser.add_argument("--protocol", default="actilife-choi")
    given = parser.parse_args()
    texts, sizes = [lines(seed) for seed in range(20)], [HISTORY] * given.files
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in").mkdir()
        for file in range(given.files):
            (folder / f"in/{file}.csv").write_text(HEADER + "".join(texts[file % len(texts)][:HISTORY]))
        command = ["watch", folder / "in", "--out", folder / "out", "--protocol", given.protocol]
        began, limit = time.monotonic(), None if psutil.WINDOWS else few_open_files
        watcher = psutil.Popen(
            [sys.executable, "-m", "streamaccel", *command], stdout=subprocess.DEVNULL, preexec_fn=limit
        )
        try:
            while len(minutes_shown(folder / "out")) < given.files and watcher.poll() is None:
                time.sleep(0.5)
            print(f"catching up on a week of {given.files} files: {time.monotonic() - began:.0f} s", flush=True)
            while (
                not (folder / "out/run.json").exists()
                or (folder / "out/run.json").read_text().count("last_hash") < given.files
            ):
                time.sleep(1)
            print(f"until all tables are written: {time.monotonic() - began:.0f} s", flush=True)
            print(f"each file grows every 10 s: {delays(folder, texts, sizes, 10, 3)}", flush=True)
            print(f"all files grow at once: {delays(folder, texts, sizes, 0, 1)}", flush=True)
            memory = watcher.memory_info().rss
            time.sleep(30)  # for the last checkpoints and tables
            print(f"idle CPU: {cpu_share(watcher, 15):.1%} of a core")
            print(f"memory: {max(memory, watcher.memory_info().rss) / 2**20:.0f} MB")
        finally:
            watcher.terminate()
            watcher.wait()


if __name__ == "__main__":
    main()
