from collections.abc import Mapping

from labuncert.accounts.models import Laboratory, User
from labuncert.audit.services import Action, record


def record_for_account(
    user: User,
    action: Action,
    *,
    actor: User | None,
    before: Mapping[str, str] | None = None,
    after: Mapping[str, str] | None = None,
    reason: str = "",
) -> None:
    """An account has no trail of its own, so each of its laboratories gets the entry."""
    after = {"account": user.username, **(after or {})}
    for laboratory in Laboratory.objects.filter(memberships__user=user).distinct():
        record(laboratory, action, actor=actor, before=before, after=after, reason=reason)
