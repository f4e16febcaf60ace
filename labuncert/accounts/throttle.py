"""A limit on guessing passwords and codes. The count is in the database, so every web process shares it."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import ngettext

from labuncert.accounts.models import Attempt, User
from labuncert.accounts.trail import record_for_account
from labuncert.audit.services import Action

MOST_FAILURES = 5
WINDOW = timedelta(minutes=15)

_failures: ContextVar[list[tuple[Attempt, User | None]] | None] = ContextVar("failures", default=None)


def attempt(target: str, is_right: Callable[[], bool], *, user: User | None, field: str) -> bool:
    """Make one guess at `target`, unless there have been too many wrong ones."""
    # Keyed, since people type their password as their user name.
    digest = salted_hmac("labuncert.throttle", target, algorithm="sha256").hexdigest()
    earlier = Attempt.objects.filter(target=digest)
    with transaction.atomic():
        Attempt.objects.filter(at__lte=timezone.now() - WINDOW).delete()
        times = list(earlier.order_by("-at").values_list("at", flat=True)[:MOST_FAILURES])
        if len(times) == MOST_FAILURES:
            raise _refusal(field, times[-1] + WINDOW - timezone.now())
        # Counted before the slow check, so that sign-ins sent together cannot all pass the limit.
        this = Attempt.objects.create(target=digest)
    if is_right():
        earlier.delete()
        return True
    if (failures := _failures.get()) is not None:
        failures.append((this, user if len(times) + 1 == MOST_FAILURES else None))
    return False


def _refusal(field: str, wait: timedelta) -> ValidationError:
    minutes = max(1, math.ceil(wait.total_seconds() / 60))
    message = ngettext(
        "Too many wrong attempts. Try again in %(minutes)d minute.",
        "Too many wrong attempts. Try again in %(minutes)d minutes.",
        minutes,
    )
    return ValidationError({field: ValidationError(message % {"minutes": minutes}, code="throttled")})


@contextmanager
def keeping_failures() -> Iterator[None]:
    """Goes around each request, outside any transaction.

    A wrong password rolls back the service that asked for it, and its `Attempt` with it. SQLite lets no second
    connection write meanwhile, so the row is stored again here.
    """
    failures: list[tuple[Attempt, User | None]] = []
    token = _failures.set(failures)
    try:
        yield
    finally:
        _failures.reset(token)
        for failure, locked_out in failures:
            failure.save()
            if locked_out:
                with transaction.atomic():
                    record_for_account(locked_out, Action.LOCKED_OUT, actor=None)
