"""Feeds a processor minute by minute, with a restart from a snapshot on the way."""

import json
from datetime import datetime, timedelta

import streamaccel as sa

start = datetime(2025, 3, 3, 8, 0)
counts = [450] * 120 + [0] * 95 + [300] * 60  # worn, taken off, worn again

processor = sa.Processor("nci", epoch_seconds=60)
for minute, count in enumerate(counts):
    for event in processor.update(sa.Epoch(start + timedelta(minutes=minute), axis1=count)):
        print(f"{event.time:%H:%M} {event.type}")
    if minute == 154:
        print(f"      zeros for {processor.status().zero_minutes} minutes: too early to call it non-wear")
        saved = json.dumps(processor.snapshot())
        processor = sa.Processor.restore(json.loads(saved))
for event in processor.finish():
    print(f"{event.time:%H:%M} {event.type}")
