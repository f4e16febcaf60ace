"""Measure a shared installation on loopback. docs/performance.md has the command and the figures."""

import argparse
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import django

# As in docker-compose.yml.
_WEB = "gunicorn --config python:labuncert.gunicorn --log-level warning"
_WORKER = "celery -A labuncert.celery worker --concurrency 3 --without-gossip --without-mingle"
_BEAT = "celery -A labuncert.celery beat"


@contextmanager
def _running(*command: str) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen([sys.executable, "-m", *command], stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.terminate()


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def _wait_for_port(port: int) -> None:
    for _attempt in range(600):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise SystemExit("The web server did not start.")


def _peak_megabytes(parent: int) -> float:
    """Of the largest child process, as Linux counts it."""
    children = Path(f"/proc/{parent}/task/{parent}/children").read_text().split()
    peaks = (Path(f"/proc/{child}/status").read_text().partition("VmHWM:")[2].split()[0] for child in children)
    return max(map(int, peaks)) * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budgets", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--people", type=int, default=30)
    options = parser.parse_args()
    for variable in ("DATABASE_URL", "REDIS_URL"):
        if urlsplit(os.environ.get(variable, "")).hostname not in ("127.0.0.1", "localhost"):
            raise SystemExit(f"Set {variable} to an empty database on 127.0.0.1.")

    with ExitStack() as stack:
        os.environ["LABUNCERT_DATA_DIR"] = stack.enter_context(tempfile.TemporaryDirectory())
        os.environ["DJANGO_SETTINGS_MODULE"] = "labuncert.settings"
        django.setup()
        from benchmarks import scenarios  # Its models need the settings.

        scenarios.prepare_database()
        port = _free_port()
        worker = stack.enter_context(_running(*_WORKER.split()))
        stack.enter_context(_running(*_BEAT.split(), "--schedule", os.environ["LABUNCERT_DATA_DIR"] + "/schedule"))
        stack.enter_context(_running(*_WEB.split(), "--bind", f"127.0.0.1:{port}"))
        _wait_for_port(port)
        scenarios.run(port, sorted(options.budgets), options.people)
        print(f"Peak memory of a worker: {_peak_megabytes(worker.pid):.0f} MB")


if __name__ == "__main__":
    main()
