"""A frozen result, arranged for the templates that pages and PDFs share."""

from budgets.presenting.results import ShownResult, present_evaluation

__all__ = ["ShownResult", "present_evaluation"]
