"""Installs streamaccel into `.venv`, then runs the example study or the tests. Needs only Python."""

import os
import subprocess
import sys
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
PYTHON = HERE / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TASKS = {
    "example": (".", ["streamaccel", "run", "examples/study", "--out", "example-results", "--overwrite"]),
    "test": (".[test]", ["pytest", "--numprocesses", "auto", "--maxprocesses", "4"]),
}


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("streamaccel needs Python 3.11 or later.")
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit("Usage: python start.py example|test")
    package, command = TASKS[sys.argv[1]]
    if not PYTHON.exists():
        venv.create(HERE / ".venv", with_pip=True)
    print("Installing into .venv ...", flush=True)
    install = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", package]
    return subprocess.call(install, cwd=HERE) or subprocess.call([PYTHON, "-m", *command, *sys.argv[2:]], cwd=HERE)


if __name__ == "__main__":
    sys.exit(main())
