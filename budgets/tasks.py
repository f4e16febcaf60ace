import json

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
    name, output = next(iter(result["outputs"].items()))
    evaluation.statement = output["statement"]
    with run.finishing():
        evaluation.save()
        record(
            evaluation.budget,
            Action.EVALUATED,
            actor=None,
            after={name: evaluation.statement, "digest": evaluation.digest},
        )
