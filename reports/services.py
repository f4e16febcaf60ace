from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from budgets.models import Review
from labuncert.accounts.access import require_role
from labuncert.accounts.models import Role, User
from labuncert.accounts.services import next_number
from labuncert.audit.services import Action, record
from labuncert.files.services import stored_content
from labuncert.jobs.services import run_again, start_job
from reports.models import Report

RENDER_TASK = "reports.render"


def issue_report(review: Review, **_signal: Any) -> Report:
    """Runs inside the approval's transaction: no approval without its report, and no gap in the numbers."""
    laboratory, year = review.laboratory, timezone.localdate(review.at).year
    report = Report.objects.create(
        laboratory=laboratory,
        number=f"R-{year}-{next_number(laboratory, f'report {year}'):04}",
        approval=review,
        letterhead={
            name: getattr(laboratory, name) for name in ("name", "address", "accreditation", "is_demonstration")
        },
        issued_at=review.at,
        job=start_job(RENDER_TASK, laboratory),
    )
    record(report, Action.CREATED, actor=review.reviewer, after={"budget": review.budget.number})
    return report


@transaction.atomic
def render_again(report: Report, *, actor: User) -> None:
    require_role(actor, report.laboratory, Role.QUALITY_MANAGER)
    run_again(report.job)
    record(report, Action.RUN_AGAIN, actor=actor)


def stored_pdf(report: Report) -> bytes:
    """The issued bytes, or a refusal if the stored file is not those."""
    if not report.pdf_digest:
        raise ValidationError(_("The PDF is not ready yet."))
    return stored_content(report.pdf_path, report.pdf_digest)
