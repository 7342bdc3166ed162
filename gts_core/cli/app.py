"""`gts app`"""

import os
import socket
import subprocess
import sys
from contextlib import suppress
from typing import Annotated

import typer

from gts_core.cli.options import SchedulerOption
from gts_core.errors import InputError

HOST = "127.0.0.1"
_USUAL_PORTS = range(8501, 8601)


def command(
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="Default: 8501, or the next one that is free."),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the app in a browser.")] = True,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The host name of a proxy in front of the app."),
    ] = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Serve the app to this machine alone, until Ctrl+C."""
    from gts_core.paths import app_script, workspace

    # Without a workspace every page would fail, so say so here.
    workspace()
    port = _free_port(port)
    if scheduler:
        os.environ["GTS_SCHEDULER"] = scheduler
    # The rest are in .streamlit/ beside the script. As flags, no other file can override these.
    settings = {
        "server.address": HOST,
        "server.port": port,
        "server.headless": not (browser and sys.stdout.isatty()),
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": False,
    }
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(app_script())]
    command += [f"--{name}={str(value).lower()}" for name, value in settings.items()]
    command += [
        f"--server.allowedHosts={name}" for name in (HOST, "localhost", *(allow_host or ()))
    ]
    if sys.platform == "win32":
        raise typer.Exit(subprocess.call(command))
    os.execv(sys.executable, command)


def _free_port(wanted: int | None) -> int:
    for port in [wanted] if wanted else _USUAL_PORTS:
        # The probe must not listen: whoever waits for the app would take it for the app.
        with socket.socket() as probe, suppress(OSError):
            if sys.platform != "win32":
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((HOST, port))
            return port
    raise InputError(f"Port {port} is in use or not allowed. Choose another with --port.")
