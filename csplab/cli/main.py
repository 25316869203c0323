"""The `csplab` command, and its exit codes."""

import gc
import io
import logging
import signal
import sys
from typing import Any

import click

from csplab.cli.catalog import compile_, conform, list_
from csplab.cli.experiments import run, status, tune
from csplab.cli.instances import convert, data, generate, verify
from csplab.cli.results import bundle, check, export, replay, report
from csplab.cli.solve import solve
from csplab.system.errors import InputError, out_of_memory
from csplab.system.version import __version__

BAD_INPUT = 2
INTERRUPTED = 130

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class _Interrupt(KeyboardInterrupt):
    """Python overrides the exit code after a plain one lands in eval(), as it can in an import."""


def _interrupt(*_: object) -> None:
    raise _Interrupt


class _WithoutRepeats(logging.Filter):
    """A sweep reads a file many times, and one warning about it is enough."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        is_new = record.getMessage() not in self._said
        self._said.add(record.getMessage())
        return is_new


class _Commands(click.Group):
    """Turns bad input and Ctrl-C into a message and an exit code."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order given, which starts with `run`. Click would sort them by name."""
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(error, err=True)
            ctx.exit(BAD_INPUT)
        except MemoryError:
            click.echo(out_of_memory(), err=True)
            ctx.exit(BAD_INPUT)
        except BrokenPipeError:
            raise
        except OSError as error:  # Such as a full disk, wherever it shows.
            click.echo(f"{error.filename or 'csplab'}: {error.strerror or error}.", err=True)
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            name = ctx.invoked_subcommand
            message = "\nInterrupted."
            if name in ("run", "tune"):
                message += f" Finished runs are stored, and `{name}` goes on from them."
            click.echo(message, err=True)
            ctx.exit(INTERRUPTED)


@click.group(
    cls=_Commands,
    commands=[
        *(run, status, report, check, export, replay, bundle, tune),
        *(solve, generate, convert, verify, conform, data, list_, compile_),
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="csplab")
def cli() -> None:
    """A laboratory for constraint-solving heuristics.

    Start with: csplab run quickstart
    """


def main() -> None:
    # Importing Numba makes a great many objects and no garbage, which Python would scan and rescan.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    signal.signal(signal.SIGINT, _interrupt)
    logging.basicConfig(format="%(message)s")
    logging.getLogger().handlers[0].addFilter(_WithoutRepeats())
    logging.getLogger("csplab").setLevel(logging.INFO)
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"  # A redirected table is a file.
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        cli(prog_name="csplab")
    finally:
        gc.freeze()  # Spares the collections at exit, of memory that the system is about to free.
