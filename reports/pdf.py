"""A report as a PDF, from its frozen evaluation alone."""

from functools import cache
from threading import Lock
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from weasyprint import CSS, HTML
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from budgets.presenting import present_evaluation
from reports.models import Report

_ASSETS = {
    **{f"asset:{name}": settings.ASSET_ROOT / "static" / "css" / name for name in ("results.css", "report.css")},
    **{f"asset:{face}": settings.FONT_DIR / f"SourceSansPro-{face}.ttf" for face in ("Regular", "It", "Semibold")},
}
_rendering = Lock()


class _BundledAssets(URLFetcher):  # type: ignore[misc]
    """WeasyPrint would fetch any address and embed any local file that a document names."""

    def fetch(self, url: str, headers: Any = None) -> Any:
        if url not in _ASSETS:
            raise ValueError("A report uses bundled assets only.")
        media_type = "text/css" if url.endswith(".css") else "font/ttf"
        return URLFetcherResponse(url, _ASSETS[url].read_bytes(), {"Content-Type": media_type})


@cache
def _styles() -> tuple[list[Any], Any]:
    fonts = FontConfiguration()
    return [
        CSS(url=f"asset:{name}", url_fetcher=_BundledAssets(), font_config=fonts)
        for name in ("results.css", "report.css")
    ], fonts


def render_html(html: str) -> bytes:
    # The fonts are loaded once, and Pango does not share them between threads.
    with _rendering:
        stylesheets, fonts = _styles()
        document = HTML(string=html, url_fetcher=_BundledAssets())
        return bytes(document.write_pdf(stylesheets=stylesheets, font_config=fonts, pdf_variant="pdf/a-3b"))


def render_report(report: Report) -> bytes:
    approval = report.approval
    evaluation = approval.evaluation
    context = {
        "report": report,
        "approval": approval,
        "evaluation": evaluation,
        "record": evaluation.record,
        "shown": present_evaluation(evaluation),
    }
    return render_html(render_to_string("reports/pdf.html", context))
