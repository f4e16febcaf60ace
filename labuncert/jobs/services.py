import logging
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Sum
from django.utils import timezone
from django.utils.translation import gettext as _
from kombu.exceptions import OperationalError

from labuncert.accounts.models import Laboratory
from labuncert.celery import app
from labuncert.jobs.models import Job, Worker, allowed_silence

logger = logging.getLogger(__name__)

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


def claim_job(job_id: int) -> Job | None:
    """The job, now running, unless it has been taken already or its laboratory must wait."""
    # Transactions take turns, so two workers cannot both count the same slot as free.
    with transaction.atomic():
        queued = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED)
        if not (job := queued.first()) or _free_slots(job.laboratory_id) == 0:
            return None
        if not queued.update(status=Job.Status.RUNNING, run=F("run") + 1, seen_at=timezone.now()):
            return None
        return Job.objects.get(pk=job_id)


def wake_next(laboratory_id: int) -> None:
    """A job has ended, so those that waited for its slot need a message again."""
    waiting = Job.objects.filter(laboratory_id=laboratory_id, status=Job.Status.QUEUED).order_by("pk")
    for job in waiting[: _free_slots(laboratory_id) or 0]:
        _wake_worker(job)


def _free_slots(laboratory_id: int) -> int | None:
    """A laboratory leaves one slot to the others, however much work it has. None when no worker has reported."""
    slots: int | None = Worker.living().aggregate(all=Sum("slots"))["all"]
    if slots is None:
        return None
    running = Job.objects.filter(laboratory_id=laboratory_id, status=Job.Status.RUNNING).count()
    return max(max(slots - 1, 1) - running, 0)


def recover_jobs(silence: timedelta | None = None) -> None:
    """Send again every job whose message or worker seems lost. Running one twice does no harm."""
    now = timezone.now()
    silent = Job.objects.filter(seen_at__lte=now - (allowed_silence() if silence is None else silence))
    running = silent.filter(status=Job.Status.RUNNING)
    error = _("The worker stopped during this job three times, perhaps for lack of memory.")
    running.filter(lost_runs__gte=_MOST_LOST_RUNS).update(status=Job.Status.FAILED, error=error)
    running.update(status=Job.Status.QUEUED, lost_runs=F("lost_runs") + 1, steps_done=0)
    for job in silent.filter(status=Job.Status.QUEUED).order_by("pk"):
        Job.objects.filter(pk=job.pk).update(seen_at=now)
        _wake_worker(job)
    # Asked first, because a deletion waits for its turn among the transactions.
    if (gone := Worker.objects.filter(seen_at__lte=now - allowed_silence())).exists():
        gone.delete()


def _wake_worker(job: Job) -> None:
    def send() -> None:
        try:
            app.send_task(job.task, [job.pk])
        except OperationalError as error:
            logger.warning("The broker cannot be reached (%s). Job %s waits, and will be sent again.", error, job.pk)

    transaction.on_commit(send)
