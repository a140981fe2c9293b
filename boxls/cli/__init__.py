"""The `boxls` command. Each subcommand is the function of that name in the module of that name."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

import typer

from boxls.cli.terminal import CANNOT_RUN
from boxls.spec.errors import InputError
from boxls.spec.formats.console import SPELL_OUT
from boxls.support.printable import one_line

COMMANDS = ("verify", "solve", "prove", "inspect", "conform", "check", "report")
INTERRUPTED = 130


def _application(names: Sequence[str]) -> typer.Typer:
    # Typer's rich help shows a flag as `--json <bool>`, a form that its parser refuses.
    application = typer.Typer(
        add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )

    @application.callback(invoke_without_command=True)
    def boxls(
        context: typer.Context,
        show_version: bool = typer.Option(False, "--version", help="Print the version and exit."),
    ) -> None:
        """The checked reference for the derivative-free line search on a box."""
        if show_version:
            print(f"boxls {version('boxls')}")
            raise typer.Exit
        if context.invoked_subcommand is None:
            raise InputError(f"give a command: {', '.join(COMMANDS)} (or --help)")

    for name in names:
        application.command(name)(getattr(import_module(f"boxls.cli.{name}"), name))
    return application


def _show_warning(message: object, *_: object, **__: object) -> None:
    print(f"boxls: warning: {one_line(str(message))}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code: 0 all holds, 1 it does not, 2 it could not run."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    # Importing only the command asked for keeps sympy and Hypothesis out of `boxls solve`.
    names = words[:1] if words and words[0] in COMMANDS else COMMANDS
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # Greek letters must stay readable on any console
            stream.reconfigure(errors=SPELL_OUT)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return int(_application(names)(words, prog_name="boxls", standalone_mode=False) or 0)
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except InputError as error:
        cause = str(error)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except Exception as error:
        # Typer's usage errors have no public base class. Exit code 1 is a verdict, so nothing
        # unforeseen may end with it.
        usage = getattr(error, "format_message", None)
        cause = usage() if usage else f"unexpected {type(error).__name__}: {error}"
    print(f"boxls: {one_line(cause)}", file=sys.stderr)
    return CANNOT_RUN
