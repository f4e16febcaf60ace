from django.utils.translation import gettext as _

from labuncert import system_packages
from labuncert.audit.services import Action, record
from labuncert.jobs.running import JobError, Run, job_task
from labuncert.storage import sha256, write_once
from reports.services import RENDER_TASK


@job_task(RENDER_TASK)
def render(run: Run) -> None:
    try:
        # Imported here, so that everything else works on a machine without Pango.
        from reports.pdf import render_report
    except OSError:
        raise JobError(system_packages.advice("pango")) from None
    report = run.job.report
    signature = report.approval.signature
    if signature is None or signature.digest != report.approval.evaluation.digest:
        raise JobError(_("The stored evaluation is not the one that was approved."))
    content = render_report(report)
    report.pdf_digest = sha256(content)
    try:
        write_once(report.pdf_path, content)
    except OSError as error:
        raise JobError(_("The PDF could not be stored: %(reason)s.") % {"reason": error.strerror}) from None
    with run.finishing():
        report.save()
        record(report, Action.ISSUED, actor=None, after={"PDF digest": report.pdf_digest})
