import os

import pytest
from hypothesis import HealthCheck, settings

# The same examples on every run; a deadline would make each property a timed test.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skipped test is a failure: {report.longrepr}"
    return report


@pytest.fixture
def lab(db, settings, tmp_path, monkeypatch):
    """A laboratory with its people, a balance, a calorimeter and the approved heat-of-combustion method."""
    from tests.laboratory import Lab

    settings.MEDIA_ROOT = tmp_path / "files"
    # Another thread cannot see into the test's transaction.
    monkeypatch.setattr("labuncert.jobs.running._REPORT_SECONDS", 3600)
    return Lab()
