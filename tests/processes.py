"""Real labuncert processes, each with a data folder of its own."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


def environment(data_dir, **more):
    inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    return inherited | {"LABUNCERT_DATA_DIR": str(data_dir), "DATABASE_URL": "", "REDIS_URL": "", **more}


def labuncert(data_dir: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "labuncert", *arguments]
    return subprocess.run(command, env=environment(data_dir), capture_output=True, text=True, timeout=600)


@dataclass
class Server:
    address: str
    passwords: dict


@contextmanager
def serving(data_dir, command, **variables):
    log = data_dir.with_suffix(".log")
    arguments = [sys.executable, "-m", "labuncert", command, "--port", "0"]
    with (
        log.open("w") as errors,
        subprocess.Popen(
            arguments, env=environment(data_dir, **variables), stdout=subprocess.PIPE, stderr=errors, text=True
        ) as process,
    ):
        try:
            printed = ""
            while not (address := re.search(r"http://127\.0\.0\.1:\d+", printed)):
                line = process.stdout.readline()
                assert line, printed + log.read_text()
                printed += line
            yield Server(address[0], dict(re.findall(r"(\w+) +(\w{4}-\w{4}-\w{4})$", printed, re.MULTILINE)))
        finally:
            process.terminate()
    assert log.read_text() == ""
