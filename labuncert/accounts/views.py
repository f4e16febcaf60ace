from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from labuncert.accounts import services
from labuncert.accounts.access import SESSION_LABORATORY, MemberRequest, require_role
from labuncert.accounts.forms import LaboratoryForm, NewLaboratoryForm, PersonForm, RolesForm, SetUpForm
from labuncert.accounts.models import Laboratory, Role, User
from labuncert.accounts.setup import may_set_up
from labuncert.pages.forms import errors_on, form_page, posted


class SignIn(auth_views.LoginView):
    template_name = "accounts/sign_in.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().get(request, *args, **kwargs) if User.objects.exists() else redirect("accounts:set_up")


class ChangePassword(SuccessMessageMixin[Any], auth_views.PasswordChangeView):
    template_name = "pages/form.html"
    success_url = reverse_lazy("home")
    success_message = gettext_lazy("Your password is changed.")
    title = gettext_lazy("Change your password")


@login_not_required
def set_up(request: HttpRequest) -> HttpResponse:
    if User.objects.exists():
        return redirect("home")
    if not may_set_up(request):
        return render(request, "accounts/set_up.html", status=403)
    form = SetUpForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            login(request, services.set_up_installation(**form.cleaned_data))
            return redirect("home")
    return render(request, "accounts/set_up.html", {"form": form})


@require_POST
def switch_laboratory(request: MemberRequest, pk: int) -> HttpResponse:
    laboratory = get_object_or_404(Laboratory.objects.filter(memberships__user=request.user).distinct(), pk=pk)
    request.session[SESSION_LABORATORY] = laboratory.pk
    return redirect("home")


def laboratory_detail(request: MemberRequest) -> HttpResponse:
    people: dict[User, list[str]] = defaultdict(list)
    for membership in request.laboratory.memberships.select_related("user").order_by("user__name", "role"):
        people[membership.user].append(membership.get_role_display())
    return render(request, "accounts/laboratory.html", {"people": dict(people)})


def edit_laboratory(request: MemberRequest) -> HttpResponse:
    require_role(request.user, request.laboratory, Role.ADMINISTRATOR)
    form = LaboratoryForm(
        posted(request), request.FILES or None, instance=Laboratory.objects.get(pk=request.laboratory.pk)
    )
    if form.is_valid():
        with errors_on(form):
            services.update_laboratory(actor=request.user, laboratory=request.laboratory, **form.cleaned_data)
            return redirect("accounts:laboratory")
    return form_page(request, form, _("Edit the laboratory"), back="accounts:laboratory")


def new_laboratory(request: MemberRequest) -> HttpResponse:
    require_role(request.user, request.laboratory, Role.ADMINISTRATOR)
    form = NewLaboratoryForm(posted(request))
    if form.is_valid():
        request.session[SESSION_LABORATORY] = services.create_laboratory(actor=request.user, **form.cleaned_data).pk
        return redirect("home")
    return form_page(request, form, _("Add a laboratory"), back="accounts:laboratory")


def add_person(request: MemberRequest) -> HttpResponse:
    require_role(request.user, request.laboratory, Role.ADMINISTRATOR)
    form = PersonForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            user = services.add_person(actor=request.user, laboratory=request.laboratory, **form.cleaned_data)
            messages.success(
                request, _("%(name)s can now sign in as %(username)s.") % {"name": user, "username": user.username}
            )
            return redirect("accounts:laboratory")
    return form_page(request, form, _("Add a person"), back="accounts:laboratory")


def edit_roles(request: MemberRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User.objects.filter(memberships__laboratory=request.laboratory).distinct(), pk=pk)
    require_role(request.user, request.laboratory, Role.ADMINISTRATOR)
    form = RolesForm(
        posted(request), initial={"email": person.email, "roles": sorted(person.roles_in(request.laboratory))}
    )
    if form.is_valid():
        with errors_on(form):
            services.set_roles(
                actor=request.user, laboratory=request.laboratory, user=person, roles=form.cleaned_data["roles"]
            )
            services.set_email(
                actor=request.user, laboratory=request.laboratory, user=person, email=form.cleaned_data["email"]
            )
            return redirect("accounts:laboratory")
    lead = _("With no role, a person can no longer open this laboratory. Their records stay.")
    return form_page(request, form, _("Roles of %(name)s") % {"name": person}, back="accounts:laboratory", lead=lead)
