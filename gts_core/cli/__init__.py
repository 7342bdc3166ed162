"""The `gts` command. A module's `command` takes the module's name, and `register` adds a group."""

import importlib
import pkgutil
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from gts_core.runs.queue.failures import EXPECTED, explain
from gts_core.version import VERSION


class _ExplainingGroup(TyperGroup):
    """Shows a failure that the user can mend as a message, without a traceback."""

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except EXPECTED as error:
            failure = explain(error)
            typer.echo(str(failure), err=True)
            raise typer.Exit(failure.exit_status) from None


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(VERSION)
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Plan generation, transmission and storage under uncertainty. Start with `gts app`."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        name="gts",
        cls=_ExplainingGroup,
        callback=_overview,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
    )
    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{found.name}")
        if hasattr(module, "command"):
            app.command(found.name.replace("_", "-"))(module.command)
        elif hasattr(module, "register"):
            module.register(app)
    return app


def main() -> None:
    # On Windows a redirected stream has a code page that cannot spell every asset's name.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    build_app()()
