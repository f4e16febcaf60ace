from django.http import HttpResponse
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRefresh

from labuncert.accounts.access import MemberRequest, get_visible
from labuncert.jobs.models import Job


def progress(request: MemberRequest, pk: int) -> HttpResponse:
    """Polled by a page that waits for the job; that page reloads when the job ends."""
    job = get_visible(request, Job.objects.all(), pk)
    return render(request, "jobs/progress.html", {"job": job}) if job.is_active else HttpResponseClientRefresh()
