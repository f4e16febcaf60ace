from collections.abc import Callable
from typing import Any, cast

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRedirect

from labuncert.accounts.access import SESSION_LABORATORY, MemberRequest
from labuncert.accounts.models import Membership


class MembershipMiddleware(LoginRequiredMiddleware):
    """Every view needs a member of a laboratory, unless it is marked `login_not_required`."""

    def process_view(
        self, request: HttpRequest, view_func: Callable[..., HttpResponseBase], view_args: Any, view_kwargs: Any
    ) -> HttpResponseBase | None:
        member = cast(MemberRequest, request)
        if refusal := super().process_view(request, view_func, view_args, view_kwargs):
            if not member.htmx:
                return refusal
            # Leaving a form would lose what was typed, so its preview says what happened instead.
            if request.method == "POST":
                return render(request, "accounts/signed_out.html")
            return HttpResponseClientRedirect(reverse("accounts:sign_in"))
        if not getattr(view_func, "login_required", True):
            return None
        memberships = list(
            Membership.objects.filter(user=member.user).select_related("laboratory").order_by("laboratory")
        )
        if not memberships:
            return render(request, "accounts/no_laboratory.html", status=403)
        member.laboratories = list(dict.fromkeys(membership.laboratory for membership in memberships))
        chosen = request.session.get(SESSION_LABORATORY)
        member.laboratory = next((each for each in member.laboratories if each.pk == chosen), member.laboratories[0])
        member.roles = frozenset(each.role for each in memberships if each.laboratory == member.laboratory)
        return None
