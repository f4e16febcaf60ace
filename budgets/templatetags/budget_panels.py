"""The panels of the home page."""

from typing import Any

from django import template

from budgets.models import Budget, Method, MethodVersion, Recall, RecallItem
from budgets.views.results import listed_budgets
from instruments.models import Certificate
from labuncert.accounts.access import MemberRequest
from labuncert.accounts.models import Laboratory, Role

register = template.Library()

_PANEL_LENGTH = 20


@register.inclusion_tag("budgets/technician_panel.html")
def technician_panel(request: MemberRequest) -> dict[str, Any]:
    own = listed_budgets(request.laboratory).filter(contributors=request.user)
    return {status: own.filter(status=status)[:_PANEL_LENGTH] for status in ("returned", "draft", "submitted")}


@register.inclusion_tag("budgets/manager_panel.html")
def manager_panel(laboratory: Laboratory) -> dict[str, Any]:
    waiting = listed_budgets(laboratory).filter(status=Budget.Status.SUBMITTED).order_by("changed_at")
    drafts = MethodVersion.objects.filter(laboratory=laboratory, status=MethodVersion.Status.DRAFT)
    stopped = listed_budgets(laboratory).filter(
        status__in=(Budget.Status.DRAFT, Budget.Status.RETURNED), evaluation__needs_concession=True
    )
    undecided = RecallItem.objects.filter(
        laboratory=laboratory, accepted_because="", evaluation__budget__status=Budget.Status.APPROVED
    )
    undecided = undecided.exclude(evaluation__budget__amendment__status=Budget.Status.APPROVED)
    recalls = Recall.objects.filter(pk__in=undecided.values("recall")).select_related("certificate__instrument")
    return {
        "waiting": waiting[:_PANEL_LENGTH],
        "drafts": drafts,
        "stopped": stopped[:_PANEL_LENGTH],
        "recalls": recalls,
    }


@register.inclusion_tag("budgets/first_steps.html")
def first_steps(laboratory: Laboratory) -> dict[str, Any]:
    """What a new laboratory still needs before its first test."""
    roles = set(laboratory.memberships.values_list("role", flat=True))
    done = {
        "people": {Role.TECHNICIAN, Role.QUALITY_MANAGER} <= roles,
        "instruments": Certificate.objects.filter(laboratory=laboratory, status=Certificate.Status.RELEASED).exists(),
        "method": Method.objects.filter(laboratory=laboratory, current__isnull=False, is_one_off=False).exists(),
    }
    return {"done": done, "ready": all(done.values())}
