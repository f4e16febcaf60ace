"""Turns a function into a Celery task that claims its job's row, keeps it alive, and ends it."""

import errno
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import DatabaseError, connection, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from labuncert.celery import app
from labuncert.jobs.models import Job
from labuncert.jobs.services import claim_job, wake_next

logger = logging.getLogger(__name__)

_REPORT_SECONDS = 0.3


class JobError(Exception):
    """A job cannot be done, for a reason that its user should read."""


class _OvertakenError(Exception):
    """The job was given to another worker, or ended, while this one was at it."""


class Run:
    """One attempt at a job."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._own_row = Job.objects.filter(pk=job.pk, run=job.run, status=Job.Status.RUNNING)
        self._steps = (0, 0)
        self._overtaken = False

    def progress(self, done: int, total: int) -> None:
        if self._overtaken:
            raise _OvertakenError
        self._steps = (done, total)

    @contextmanager
    def finishing(self) -> Iterator[None]:
        """Store the outcome here: it is committed together with the job's end, and by one run only."""
        with transaction.atomic():
            if not self._own_row.update(status=Job.Status.DONE, seen_at=timezone.now()):
                raise _OvertakenError
            yield

    def fail(self, error: str) -> None:
        self._own_row.update(status=Job.Status.FAILED, error=error, seen_at=timezone.now())

    def report_until(self, ended: threading.Event) -> None:
        """From a thread of its own, so that a step that reports nothing still shows that the worker lives."""
        while not ended.wait(_REPORT_SECONDS):
            done, total = self._steps
            try:
                self._overtaken = not self._own_row.update(seen_at=timezone.now(), steps_done=done, steps=total)
            except DatabaseError as error:
                logger.warning("Job %s cannot report its progress: %s", self.job.pk, error)
                connection.close()
        connection.close()


def job_task(name: str) -> Callable[[Callable[[Run], None]], Any]:
    def register(work: Callable[[Run], None]) -> Any:
        def task(job_id: int) -> None:
            _run(work, job_id)

        return app.task(name=name)(task)

    return register


def _run(work: Callable[[Run], None], job_id: int) -> None:
    if not (job := claim_job(job_id)):
        return
    run = Run(job)
    ended = threading.Event()
    reporter = threading.Thread(target=run.report_until, args=[ended], daemon=True)
    reporter.start()
    try:
        work(run)
    except _OvertakenError:
        logger.info("Job %s went on elsewhere.", job_id)
    except JobError as error:
        run.fail(str(error))
    except Exception as error:
        # The embedded server is being stopped, and will take the job up again when it starts.
        if isinstance(error, RuntimeError) and str(error).endswith(" shutdown"):
            return
        logger.exception("Job %s failed.", job_id)
        run.fail(_explained(error))
    finally:
        ended.set()
        reporter.join()
    wake_next(job.laboratory_id)


def _explained(error: Exception) -> str:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return _("A file could not be stored: %(reason)s.") % {"reason": error.strerror}
    return _("An unexpected fault (%(fault)s). The server's log has the details.") % {"fault": type(error).__name__}
