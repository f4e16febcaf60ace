from datetime import timedelta

import pytest
from django.db.models import F
from django.urls import reverse

from budgets import tasks
from labuncert.audit.models import AuditEntry
from labuncert.jobs.models import Job
from labuncert.jobs.services import recover_jobs
from tests import laboratory
from tests.laboratory import run_jobs, signed_in


@pytest.fixture
def queued(lab, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(laboratory, "run_evaluations", lambda: None)
        return lab.draft()


def status():
    return Job.objects.get().status


def test_a_task_delivered_twice_runs_once(queued):
    for _ in range(2):
        tasks.evaluate_budget.run(queued.evaluation.job_id)
    assert (status(), AuditEntry.objects.filter(action="evaluated").count()) == ("done", 1)


def test_a_job_whose_worker_fell_silent_is_started_again_but_not_for_ever(queued):
    for expected in ("queued", "queued", "failed"):
        Job.objects.update(status="running")
        recover_jobs()
        assert status() == "running"
        recover_jobs(silence=timedelta(0))
        assert status() == expected
    assert "three times" in Job.objects.get().error


def test_an_overtaken_run_stores_nothing(queued, monkeypatch):
    real = tasks.evaluate

    def overtaken(*arguments, **options):
        Job.objects.update(run=F("run") + 1)
        return real(*arguments, **options)

    monkeypatch.setattr(tasks, "evaluate", overtaken)
    run_jobs()
    assert (status(), queued.evaluations.get().result_text) == ("running", "")


def test_an_unexpected_fault_is_shown_and_the_next_run_succeeds(lab, queued, monkeypatch):
    client = signed_in(lab.technician)
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "evaluate", lambda *_arguments, **_options: 1 / 0)
        run_jobs()
    assert "ZeroDivisionError" in client.get(queued.get_absolute_url()).text
    client.post(reverse("budgets:evaluate", args=[queued.pk]))
    run_jobs()
    assert "(0.83 ± 0.73) MJ/kg" in client.get(queued.get_absolute_url()).text


def test_the_progress_panel_counts_and_then_reloads_the_page(lab, queued):
    client, url = signed_in(lab.technician), reverse("jobs:progress", args=[queued.evaluation.job_id])
    Job.objects.update(steps_done=250_000, steps=1_000_000)
    assert 'max="1000000" value="250000"' in client.get(url).text
    run_jobs()
    assert client.get(url).headers["HX-Refresh"] == "true"
