import logging
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _
from kombu.exceptions import OperationalError

from labuncert.accounts.models import Laboratory
from labuncert.celery import app
from labuncert.jobs.models import Job

logger = logging.getLogger(__name__)

SILENCE = timedelta(seconds=25)
_MOST_LOST_RUNS = 2


def start_job(task: str, laboratory: Laboratory) -> Job:
    job = Job.objects.create(task=task, laboratory=laboratory)
    _wake_worker(job)
    return job


def run_again(job: Job) -> None:
    failed = Job.objects.filter(pk=job.pk, status=Job.Status.FAILED)
    if not failed.update(status=Job.Status.QUEUED, error="", steps_done=0, lost_runs=0, seen_at=timezone.now()):
        raise ValidationError(_("Only work that has failed can be run again."))
    _wake_worker(job)


def recover_jobs(silence: timedelta = SILENCE) -> None:
    """Send again every job whose message or worker seems lost. Running one twice does no harm."""
    now = timezone.now()
    silent = Job.objects.filter(seen_at__lte=now - silence)
    running = silent.filter(status=Job.Status.RUNNING)
    error = _("The worker stopped during this job three times, perhaps for lack of memory.")
    running.filter(lost_runs__gte=_MOST_LOST_RUNS).update(status=Job.Status.FAILED, error=error)
    running.update(status=Job.Status.QUEUED, lost_runs=F("lost_runs") + 1, steps_done=0)
    for job in silent.filter(status=Job.Status.QUEUED).order_by("pk"):
        Job.objects.filter(pk=job.pk).update(seen_at=now)
        _wake_worker(job)


def _wake_worker(job: Job) -> None:
    def send() -> None:
        try:
            app.send_task(job.task, [job.pk])
        except OperationalError as error:
            logger.warning("The broker cannot be reached (%s). Job %s waits, and will be sent again.", error, job.pk)

    transaction.on_commit(send)
