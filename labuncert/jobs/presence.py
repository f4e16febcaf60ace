"""A worker keeps its row fresh for as long as it is connected to the broker."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from celery.bootsteps import StartStopStep
from django.conf import settings
from django.db import Error, connection
from django.utils import timezone

from labuncert.jobs.models import Worker

logger = logging.getLogger(__name__)


class Presence(StartStopStep):
    """Celery stops this step when the broker goes away, and starts it again when it is back."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _repetition: Any = None

    def start(self, parent: Any) -> None:
        details = (parent.hostname, parent.controller.concurrency)
        _report(*details)
        self._repetition = parent.timer.call_repeatedly(settings.SILENCE_SECONDS / 5, _report, details)

    def stop(self, parent: Any) -> None:
        if self._repetition:
            self._repetition.cancel()
            self._repetition = None
            with _database():
                Worker.objects.filter(name=parent.hostname).delete()

    def shutdown(self, parent: Any) -> None:
        self.stop(parent)


def _report(name: str, slots: int) -> None:
    with _database():
        Worker(name=name, slots=slots, seen_at=timezone.now()).save()


@contextmanager
def _database() -> Iterator[None]:
    try:
        yield
    except Error as error:
        logger.warning("The worker cannot report to the database: %s", error)
    finally:
        # This process forks the pool's processes, which must not share its connection.
        connection.close()
