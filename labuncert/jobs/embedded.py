"""Without Redis, the same Celery tasks run on a worker inside the server's process."""

import logging
import time
from datetime import timedelta
from threading import Thread

from django.conf import settings
from django.db import DatabaseError, close_old_connections

from labuncert.celery import app
from labuncert.jobs.services import recover_jobs

logger = logging.getLogger(__name__)


def start_embedded_worker() -> None:
    if settings.REDIS_URL:
        return
    worker = app.WorkController(
        pool_cls="solo", concurrency=1, without_heartbeat=True, without_mingle=True, without_gossip=True
    )
    # The broker is this process's memory, so whatever the last process left unfinished has no message.
    recover_jobs(silence=timedelta(0))
    Thread(target=worker.start, name="worker", daemon=True).start()
    Thread(target=_keep_recovering, name="recovery", daemon=True).start()


def _keep_recovering() -> None:
    while True:
        time.sleep(settings.JOB_RECOVERY_SECONDS)
        try:
            close_old_connections()
            recover_jobs()
        except DatabaseError:
            logger.exception("Jobs could not be recovered.")
