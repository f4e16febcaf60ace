from typing import Any

from django import template

from instruments.models import Certificate
from labuncert.accounts.models import Laboratory

register = template.Library()


@register.inclusion_tag("instruments/awaiting_release.html")
def certificates_awaiting_release(laboratory: Laboratory) -> dict[str, Any]:
    waiting = Certificate.objects.filter(laboratory=laboratory, status=Certificate.Status.DRAFT)
    return {"certificates": waiting.select_related("instrument")}
