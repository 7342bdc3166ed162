"""Installs the product in a clean, read-only environment outside the checkout, and uses it.

python .ci/check_wheel.py [--source git+file:///...] [--solve "brazil --detail preview"]
"""

import argparse
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parents[1]
UV = [sys.executable, "-m", "uv", "--quiet"]
PATIENCE_SECONDS = 120
LARGEST_WHEEL_MB = 10

# Runs every page as Streamlit would, so that a file or a dependency left out of the wheel shows.
OPEN_EVERY_PAGE = """
import sys
from streamlit.testing.v1 import AppTest
from gts_core.paths import app_script

sys.path.insert(0, str(app_script().parent))
app = AppTest.from_file(app_script(), default_timeout=120).run()
for page in sorted((app_script().parent / "pages").glob("[!_]*.py")):
    app.switch_page(f"pages/{page.name}").run()
    titled = app.title or any(text.value.startswith("# ") for text in app.markdown)
    assert titled and not app.exception, (page.name, app.exception)
"""


def build_wheel(folder: Path) -> Path:
    subprocess.run([*UV, "build", "--wheel", "--out-dir", folder, ROOT], check=True)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = {name.partition("/")[0] for name in archive.namelist()}
    packages = {name for name in names if not name.endswith(".dist-info")}
    assert packages == {"gts_core", "results_db"}, packages
    megabytes = wheel.stat().st_size / 1e6
    print(f"The wheel has {megabytes:.1f} MB.")
    assert megabytes < LARGEST_WHEEL_MB, f"The wheel must stay under {LARGEST_WHEEL_MB} MB"
    return wheel


def install(source: str | Path, environment: Path) -> None:
    subprocess.run([*UV, "venv", "--python", sys.executable, environment], check=True)
    # Copies, because links would share their permissions with uv's cache.
    options = ["--python", str(environment), "--link-mode", "copy", "--compile-bytecode"]
    subprocess.run([*UV, "pip", "install", *options, source], check=True)
    subprocess.run(["chmod", "-R", "a-w", environment], check=True)


def as_user(program: Path, *arguments: str) -> list[str]:
    """Root could write to a read-only folder, so it gives up that right."""
    restrained = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    return [*restrained * (os.geteuid() == 0), str(program), *arguments]


def check_solve(gts: Path, arguments: list[str]) -> None:
    output = subprocess.check_output(as_user(gts, "solve", *arguments, "--json"))
    run = json.loads(output)
    assert run["status"] == "optimal" and not any("HiGHS" in text for text in run["warnings"]), run
    print("Solved:", *(f"{year['year']} by {year['solver']}" for year in run["years"]))


def check_app(gts: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server = subprocess.Popen(as_user(gts, "app", "--no-browser", "--port", str(port)))
    deadline = time.monotonic() + PATIENCE_SECONDS
    try:
        while server.poll() is None and time.monotonic() < deadline:
            with suppress(OSError):
                build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/_stcore/health")
                return
            time.sleep(0.2)
        raise AssertionError("The app did not start")
    finally:
        server.terminate()
        server.wait()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--source", help="what to install, in place of a wheel built here")
    parser.add_argument("--solve", default="brazil --detail preview --years 2030")
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        programs = folder / "environment" / "bin"
        install(chosen.source or build_wheel(folder), programs.parent)
        os.chdir(folder)
        os.environ.pop("PYTHONPATH", None)
        os.environ["GTS_WORKSPACE"] = str(folder / "workspace")
        os.environ["XDG_CACHE_HOME"] = str(folder / "cache")
        check_solve(programs / "gts", chosen.solve.split())
        assert any(folder.glob("cache/**/*.nbi")), "The compiled kernels were not cached"
        check_app(programs / "gts")
        subprocess.run(as_user(programs / "python", "-c", OPEN_EVERY_PAGE), check=True)
    print("The installed product works.")


if __name__ == "__main__":
    main()
