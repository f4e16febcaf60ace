import signal
import sqlite3
import sys
from contextlib import closing

import pytest

from tests.processes import environment
from tests.services import Service, until
from tests.shared.installation import Installation

pytestmark = pytest.mark.shared


class Embedded(Installation):
    def __init__(self, folder):
        super().__init__(folder)
        # So long that only the recovery at the start can bring a job back.
        self.variables = environment(folder / "data", LABUNCERT_SILENCE_SECONDS="3600")
        command = [sys.executable, "-m", "labuncert", "serve", "--port", str(self.port)]
        self.server = Service(command, folder / "server.log", env=self.variables)

    def start(self):
        self.server.start().wait_until(lambda: self.health().get("worker_count") == 2)

    def sql(self, query):
        path = self.folder / "data" / "labuncert.sqlite3"
        with closing(sqlite3.connect(path, timeout=60, isolation_level=None)) as connection:
            return connection.execute(query).fetchall()


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    installation = Embedded(tmp_path_factory.mktemp("embedded"))
    try:
        installation.start()
        installation.seed()
        yield installation
    finally:
        installation.server.stop()


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM], ids=["killed", "stopped"])
def test_the_server_ends_with_one_job_running_and_one_waiting(embedded, how):
    submitted, heavy = embedded.submitted(), embedded.enter("heavy")
    until(lambda: embedded.job(heavy, "steps_done"))
    report = embedded.approve(*submitted)
    embedded.server.stop(how)
    assert (embedded.job(heavy), embedded.job(report)) == ("running", "queued")
    embedded.start()
    until(lambda: embedded.job(heavy, "steps_done"))
    assert "A worker stopped, so the job was started again." in embedded.technician.get(heavy).text
    embedded.abandon(heavy)
    embedded.finished(report)
    embedded.assert_whole()


def test_heavy_jobs_do_not_hold_up_another_laboratory(embedded):
    heavy = [embedded.enter("heavy") for _ in range(2)]
    until(lambda: "running" in map(embedded.job, heavy))
    embedded.finished(embedded.enter("small", by=embedded.outsider))
    assert sorted(map(embedded.job, heavy)) == ["queued", "running"]
    embedded.abandon(*heavy)
    embedded.assert_whole()
