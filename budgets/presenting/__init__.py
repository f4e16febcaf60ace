"""A frozen result, arranged for the templates that pages and PDFs share."""

from budgets.presenting.results import ShownResult, present_evaluation, present_review

__all__ = ["ShownResult", "present_evaluation", "present_review"]
