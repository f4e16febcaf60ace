import os
import shutil

import pytest

from tests.backup.installations import FIXTURE, Installation

collect_ignore = [] if os.environ.get("TEST_DATABASE_URL") else ["test_postgresql.py"]


@pytest.fixture(scope="session")
def _filled(tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("filled"))
    installation.run("restore", FIXTURE, "--no-recompute")
    # Its number must never be given out again.
    installation.sql("INSERT INTO specimens_specimen (id, title, changed_at) VALUES (90, 'deleted', '2026-01-01')")
    installation.sql("DELETE FROM specimens_specimen WHERE id = 90")
    return installation


@pytest.fixture
def source(_filled, tmp_path):
    return Installation(shutil.copytree(_filled.folder, tmp_path / "source"))


@pytest.fixture
def target(tmp_path):
    return Installation(tmp_path / "target")
