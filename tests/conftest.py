import os
import shutil
from functools import partial

import pytest
from hypothesis import HealthCheck, settings

from labuncert.engine import evaluate
from tests.processes import labuncert, serving

# The same examples on every run; a deadline would make each property a timed test.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

_DATABASE_FIXTURES = {"db", "transactional_db", "database_url", "postgresql"}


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
    from tests.laboratory import fresh_lab

    settings.MEDIA_ROOT = tmp_path / "files"
    # Another thread cannot see into the test's transaction.
    monkeypatch.setattr("labuncert.jobs.running._REPORT_SECONDS", 3600)
    return fresh_lab()


@pytest.fixture(scope="session")
def filled_demo(tmp_path_factory):
    """The data folder of `labuncert demo --no-serve`, and what that printed."""
    folder = tmp_path_factory.mktemp("demo")
    return folder, labuncert(folder, "demo", "--no-serve")


@pytest.fixture
def demo_server(filled_demo, tmp_path):
    with serving(shutil.copytree(filled_demo[0], tmp_path / "data"), "demo") as server:
        yield server


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    # One worker takes every test that needs the demonstration, so that it is filled once.
    for item in items:
        if "filled_demo" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.xdist_group("demo"))
        if _DATABASE_FIXTURES & set(getattr(item, "fixturenames", ())) or item.get_closest_marker("django_db"):
            item.add_marker(pytest.mark.database)


@pytest.fixture
def gum_only(monkeypatch):
    """Leaves out the million trials, for a test that does not look at them."""
    monkeypatch.setattr("budgets.tasks.evaluate", partial(evaluate, monte_carlo=False))
