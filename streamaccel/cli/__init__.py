"""The command line. Commands import the library only when they run, so that `--help` is quick."""

import os
import sys
from io import TextIOWrapper
from typing import Annotated

import typer

from .. import __version__
from ..errors import ProtocolError, StreamaccelError
from . import audit, demo, files, pictures, protocols, run, watch
from .terminal import complain

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    run.run,
    watch.watch,
    watch.finish,
    audit.verify,
    audit.explain,
    pictures.plot,
    pictures.report,
    demo.demo,
    files.inspect,
    files.convert,
    files.query,
    protocols.protocols,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"streamaccel {__version__}")
        raise typer.Exit


@app.callback()
def _streamaccel(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Wear, sleep, activity and valid days from accelerometer epochs."""


def main() -> None:
    # NumPy would start a thread for each core in each worker, and nothing here gains from them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page cannot show every name
    try:
        app(prog_name="streamaccel")
    except OSError as error:
        complain(
            f"{error.filename or 'A file'}: {error.strerror or error}. Check the path, its permissions and the drive."
        )
        sys.exit(1)
    except StreamaccelError as error:
        complain(str(error))
        sys.exit(2 if isinstance(error, ProtocolError) else 1)
