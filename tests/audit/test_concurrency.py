import os
import subprocess
import sys
import uuid
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.processes import environment


@pytest.fixture
def database_url():
    """A database of its own: the writers commit, and a trail cannot be emptied afterwards."""
    if not (server := os.environ.get("TEST_DATABASE_URL")):
        yield ""
        return
    name = f"test_trail_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield urlsplit(server)._replace(path=f"/{name}").geturl()
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def test_concurrent_writers_make_one_chain_without_deadlock(tmp_path, database_url):
    variables = environment(tmp_path, DATABASE_URL=database_url, DJANGO_SETTINGS_MODULE="labuncert.settings")
    for arguments in (["tests.audit.writers"], ["labuncert", "verify-trail"]):
        command = [sys.executable, "-m", *arguments]
        run = subprocess.run(command, env=variables, capture_output=True, text=True, timeout=120)
        assert (run.returncode, run.stderr) == (0, "")
    assert run.stdout.startswith("Laboratory: intact")
