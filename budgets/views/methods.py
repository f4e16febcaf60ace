from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from budgets.forms import MethodTextForm
from budgets.library import library
from budgets.methods.reading import read_definition
from budgets.models import Method, MethodVersion
from budgets.services import methods
from labuncert.accounts.access import MemberRequest, get_visible, require_role
from labuncert.accounts.forms import SignatureForm
from labuncert.accounts.models import Role
from labuncert.pages.forms import errors_on, form_page, posted


def method_list(request: MemberRequest) -> HttpResponse:
    own = Method.objects.filter(laboratory=request.laboratory).select_related("current").prefetch_related("versions")
    adopted = {method.library_key for method in own}
    offered = {key: read_definition(text) for key, text in library().items() if key not in adopted}
    return render(request, "methods/list.html", {"methods": own, "offered": offered})


def method_detail(request: MemberRequest, pk: int) -> HttpResponse:
    method = get_visible(request, Method.objects.all(), pk)
    return redirect(method.current or method.versions.get())


def version_detail(request: MemberRequest, pk: int) -> HttpResponse:
    return _version_page(request, get_visible(request, MethodVersion.objects.all(), pk), SignatureForm())


def _version_page(request: MemberRequest, version: MethodVersion, form: SignatureForm) -> HttpResponse:
    context = {
        "version": version,
        "definition": version.definition,
        "approve_form": form,
        "is_own_work": version.authors.contains(request.user),
    }
    return render(request, "methods/version.html", context)


@require_POST
def adopt(request: MemberRequest, key: str) -> HttpResponse:
    if key not in library():
        raise Http404
    version = methods.adopt_method(key, actor=request.user, laboratory=request.laboratory)
    messages.success(request, _("Adopted as a draft. Put in your laboratory's own figures, then have it approved."))
    return redirect(version)


def edit_method(request: MemberRequest, pk: int) -> HttpResponse:
    method = get_visible(request, Method.objects.all(), pk)
    require_role(request.user, request.laboratory, *methods.AUTHORS)
    latest = method.versions.latest("number")
    form = MethodTextForm(posted(request), initial={"text": latest.text, "based_on": latest.digest})
    if form.is_valid():
        with errors_on(form):
            return redirect(methods.save_draft(method, actor=request.user, **form.cleaned_data))
    lead = _("Saving makes a draft. Tests use the approved version until a quality manager approves the new one.")
    return form_page(request, form, _("Edit %(name)s") % {"name": method}, back=latest, lead=lead, wide=True)


@require_POST
def approve_version(request: MemberRequest, pk: int) -> HttpResponse:
    version = get_visible(request, MethodVersion.objects.all(), pk)
    require_role(request.user, request.laboratory, Role.QUALITY_MANAGER)
    form = SignatureForm(request.POST)
    if form.is_valid():
        with errors_on(form):
            methods.approve_method(version, actor=request.user, **form.cleaned_data)
            messages.success(request, _("Approved. New tests use this version."))
            return redirect(version)
    return _version_page(request, version, form)
