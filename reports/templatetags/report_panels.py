from typing import Any

from django import template

from labuncert.accounts.models import Laboratory
from labuncert.jobs.models import Job
from reports.views import listed_reports

register = template.Library()


@register.inclusion_tag("reports/table.html")
def latest_reports(laboratory: Laboratory) -> dict[str, Any]:
    return {"reports": listed_reports(laboratory)[:10]}


@register.inclusion_tag("reports/failed_panel.html")
def failed_reports(laboratory: Laboratory) -> dict[str, Any]:
    return {"reports": listed_reports(laboratory).filter(job__status=Job.Status.FAILED)}
