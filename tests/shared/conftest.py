import shlex
import signal

import pytest

from tests.services import postgresql
from tests.shared.compose import SERVICES, Composed


@pytest.fixture(scope="session", autouse=True)
def _stop_services_when_terminated():
    """The services have process groups of their own, so only the fixtures' teardown ends them."""
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    yield
    signal.signal(signal.SIGTERM, usual)


@pytest.fixture(scope="session")
def composed(tmp_path_factory):
    with postgresql(*shlex.split(SERVICES["postgres"]["command"])[1:]) as cluster:
        installation = Composed(tmp_path_factory.mktemp("shared"), cluster)
        try:
            installation.up()
            yield installation
        finally:
            installation.down()


@pytest.fixture
def site(composed):
    """The one shared installation, which every test must leave whole."""
    composed.worker.wait_until(composed.is_healthy)
    yield composed
    composed.assert_whole()
