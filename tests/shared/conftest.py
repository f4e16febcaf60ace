import shlex

import pytest

from tests.services import postgresql, until
from tests.shared.compose import SERVICES, Composed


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
    until(composed.is_healthy)
    yield composed
    composed.assert_whole()
