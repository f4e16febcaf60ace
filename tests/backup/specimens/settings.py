from labuncert.settings import *  # noqa: F403
from labuncert.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "tests.backup.specimens"]
