"""Speed and memory of batch work, on simulated data. Name the measures to take; the default is all."""

import argparse
import shutil
import statistics
import tempfile
import time
from datetime import timedelta
from pathlib import Path

import numpy as np
from measuring import HEADER, START, lines, measured, megabytes_in, rows, write_seconds_agd, write_seconds_csv

import streamaccel as sa
from streamaccel.compat.accelerometry import accel_process_tri


def milliseconds(work, rounds):
    times = []
    for _ in range(rounds + 1):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return 1000 * statistics.median(times[1:])


def library(folder):
    week = np.array(rows(1))
    settings = {"nci_methods": True, "brevity": 3, "weekday_weekend": True, "return_form": 3}
    print(
        f"a week in memory to all NCI figures: "
        f"{milliseconds(lambda: accel_process_tri(week[:, :3], week[:, 3], **settings), 40):.1f} ms"
    )
    for path in (write_seconds_csv(folder / "week.csv", 7), write_seconds_agd(folder / "week.agd", 7)):
        print(f"a week of 1 s epochs from {path.suffix}: {milliseconds(lambda path=path: sa.run(path), 5):.0f} ms")
    epochs = [
        sa.Epoch(START + timedelta(minutes=number), count) for number, count in enumerate(week[:2880, 0].tolist())
    ]
    print(f"one epoch: {milliseconds(lambda: list(map(sa.Processor('nci').update, epochs)), 3) / len(epochs):.2f} ms")
    print(f"--help: {1000 * measured('--help')[0]:.0f} ms")


def year(folder):
    for write, name in ((write_seconds_csv, "year.csv"), (write_seconds_agd, "year.agd")):
        for days in (91, 182, 365):
            path = write(folder / name, days)
            seconds, peak = measured("run", path, "--out", folder / f"{name}-{days}")
            print(
                f"{days} days of 1 s epochs, {path.suffix} of {path.stat().st_size / 2**20:.0f} MB: "
                f"{seconds:.1f} s, {peak:.0f} MB"
            )
            path.unlink()


def nhanes(folder):
    people = 7000
    weeks = [
        [f",1,{n // 1440 + 1},{n + 1},{n // 60 % 24},{n % 60},{row[0]}\n" for n, row in enumerate(rows(seed))]
        for seed in range(20)
    ]
    with (path := folder / "paxraw.csv").open("w") as file:
        file.write("SEQN,PAXSTAT,PAXDAY,PAXN,PAXHOUR,PAXMINUT,PAXINTEN\n")
        for person in range(people):
            file.write(str(21005 + person) + str(21005 + person).join(weeks[person % 20]))
    seconds, peak = measured("run", path, "--out", folder / "out", "--protocol", "nci")
    print(f"{people} participants in one file of {path.stat().st_size / 2**20:.0f} MB: {seconds:.0f} s, {peak:.0f} MB")


def run_on_cohort(folder, files, minutes=None):
    """Writes a cohort, and gives the command that runs it."""
    texts = [HEADER + "".join(lines(seed)[:minutes]) for seed in range(20)]
    (folder / "in").mkdir()
    for number in range(files):
        (folder / f"in/p{number}.csv").write_text(texts[number % 20])
    return "run", folder / "in", "--out", folder / "out"


def cohort(folder, files=1000):
    command, runs = (*run_on_cohort(folder, files), "--jobs"), {1: [], 2: []}
    for jobs in (1, 2) * 5:  # in turns, since a machine's speed drifts
        shutil.rmtree(folder / "out", ignore_errors=True)
        runs[jobs].append(measured(*command, jobs))
    for jobs, results in runs.items():
        seconds, peak = np.median(results, axis=0)
        print(f"{files} weeks of 60 s epochs, --jobs {jobs}: {seconds:.1f} s, {peak:.0f} MB")
    gains = sorted(one[0] / two[0] for one, two in zip(*runs.values(), strict=True))
    print(f"two workers are {statistics.median(gains):.2f} times as fast ({gains[0]:.2f} to {gains[-1]:.2f})")
    print(f"again, unchanged: {measured(*command, 2)[0]:.1f} s; the results take {megabytes_in(folder / 'out'):.0f} MB")


def cluster(folder, files=10_000):
    from distributed import LocalCluster

    command = run_on_cohort(folder, files)
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
        seconds, peak = measured(*command, "--scheduler", local.scheduler_address)
    print(f"{files} weeks on two Dask workers: {seconds:.0f} s, {peak:.0f} MB")
    shutil.rmtree(folder / "out")
    seconds, peak = measured(*command, "--jobs", 2)
    print(f"the same with --jobs 2: {seconds:.0f} s, {peak:.0f} MB")
    print(f"again, unchanged: {measured(*command, '--jobs', 2)[0]:.0f} s")


def crowd(folder, files=100_000):
    """The cost of the number of files alone, so each is short."""
    seconds, peak = measured(*run_on_cohort(folder, files, minutes=30))
    print(f"{files} files of half an hour: {seconds:.0f} s, {peak:.0f} MB")


MEASURES = {measure.__name__: measure for measure in (library, year, nhanes, cohort, cluster, crowd)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measures", nargs="*", choices=[*MEASURES, []], default=[])
    for chosen in parser.parse_args().measures or MEASURES:
        with tempfile.TemporaryDirectory() as scratch:
            MEASURES[chosen](Path(scratch))
