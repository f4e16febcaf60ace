"""Works around a crash of Celery 5.7.0's prefork pool.

When several pool processes die together, Celery can stop watching a living successor, and leaves None in place of its
file descriptor. The next reconnection to the broker then ends the worker with "file descriptor is None".
"""

from typing import Any

from celery.bootsteps import StartStopStep


class WatchPoolAgain(StartStopStep):
    def start(self, parent: Any) -> None:
        # The embedded workers have no pool of processes.
        for process in getattr(getattr(parent.pool, "_pool", None), "_pool", ()):
            if getattr(process, "_sentinel_poll", 0) is None:
                # Celery opens a new descriptor for a process that lacks the attribute.
                del process._sentinel_poll
