import json

from django.utils.translation import gettext as _

from budgets.services.entry import EVALUATE_TASK
from labuncert.audit.services import Action, record
from labuncert.engine import BudgetError, evaluate
from labuncert.jobs.running import JobError, Run, job_task


@job_task(EVALUATE_TASK)
def evaluate_budget(run: Run) -> None:
    evaluation = run.job.evaluation
    try:
        result = evaluate(evaluation.budget_file.encode(), progress=run.progress)
    except BudgetError as error:
        record(evaluation.budget, Action.FAILED, actor=None, reason=str(error))
        raise JobError(str(error)) from None
    evaluation.result_text = json.dumps(result, ensure_ascii=False, allow_nan=False)
    single = [output["statement"] for name, output in result["outputs"].items() if "[" not in name]
    evaluation.statement = single[0] if single else _("%(count)d values") % {"count": len(result["outputs"])}
    with run.finishing():
        evaluation.save()
        record(
            evaluation.budget,
            Action.EVALUATED,
            actor=None,
            after={"result": evaluation.statement, "digest": evaluation.digest},
        )
