from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        # Models cannot be imported before the apps are ready.
        from budgets.signals import budget_approved
        from reports.services import issue_report

        budget_approved.connect(issue_report)
