"""For monitors. It needs no sign-in, so it gives neither names nor the text of an error."""

from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe
from kombu.exceptions import OperationalError

from labuncert.celery import app
from labuncert.jobs.models import Worker


@login_not_required
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    workers = _count_workers()
    parts = {"database": workers is not None, "broker": _broker_answers(), "workers": bool(workers)}
    # Workers start once the web server is healthy, so its own check cannot wait for them.
    healthy = parts.get(request.GET.get("only", ""), all(parts.values()))
    report = {name: "ok" if works else "down" for name, works in parts.items()}
    return JsonResponse(report | {"worker_count": workers or 0}, status=200 if healthy else 503)


def _count_workers() -> int | None:
    try:
        return Worker.living().count()
    except Error:
        return None


def _broker_answers() -> bool:
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except OperationalError:
        return False
    return True
