from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from budgets.presenting import present_evaluation
from labuncert.accounts.access import MemberRequest, get_visible
from labuncert.accounts.models import Laboratory
from labuncert.pages.downloads import download
from labuncert.pages.forms import errors_as_messages
from labuncert.pages.lists import page_of, searched
from reports import services
from reports.models import Report


def listed_reports(laboratory: Laboratory) -> QuerySet[Report]:
    reports = Report.objects.filter(laboratory=laboratory)
    reports = reports.select_related(
        "job", "approval__budget__method_version__method", "approval__evaluation", "approval__signature"
    )
    return reports.defer(*(f"approval__evaluation__{text}" for text in ("budget_file", "record_text", "result_text")))


def report_list(request: MemberRequest) -> HttpResponse:
    of_budget = [
        f"approval__budget__{name}"
        for name in ("number", "item", "item_reference", "customer", "method_version__method__title")
    ]
    reports = searched(request, listed_reports(request.laboratory), "number", *of_budget)
    return render(request, "reports/list.html", {"page": page_of(request, reports)})


def report_detail(request: MemberRequest, pk: int) -> HttpResponse:
    report = get_visible(request, Report.objects.all(), pk)
    evaluation = report.approval.evaluation
    return render(
        request,
        "reports/detail.html",
        {"report": report, "evaluation": evaluation, "shown": present_evaluation(evaluation)},
    )


def report_pdf(request: MemberRequest, pk: int) -> HttpResponse:
    report = get_visible(request, Report.objects.all(), pk)
    with errors_as_messages(request):
        return download(services.stored_pdf(report), f"{report.number}.pdf", "application/pdf")
    return redirect(report)


@require_POST
def render_again(request: MemberRequest, pk: int) -> HttpResponse:
    report = get_visible(request, Report.objects.all(), pk)
    with errors_as_messages(request):
        services.render_again(report, actor=request.user)
    return redirect(report)
