"""Replays the simulated study into DataFrames, and compares two protocols."""

from pathlib import Path

import streamaccel as sa

study = Path(__file__).parent / "study"

result = sa.run(study, "nci")
print(result.days[["participant", "date", "valid", "wear_min", "mvpa_min"]].to_string(index=False))

for protocol in ("nci", "actilife-choi"):
    print(protocol, sa.run(study, protocol).participants["wear_min"].round().tolist())
