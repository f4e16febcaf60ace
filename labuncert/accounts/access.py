"""Who may see and do what."""

from typing import TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django_htmx.middleware import HtmxDetails

from labuncert.accounts.models import Laboratory, LaboratoryRecord, Membership, Role, User

Record = TypeVar("Record", bound=LaboratoryRecord)

SESSION_LABORATORY = "laboratory"


class MemberRequest(HttpRequest):
    """A request from someone who is signed in and belongs to a laboratory."""

    user: User
    laboratory: Laboratory
    laboratories: list[Laboratory]
    roles: frozenset[str]
    htmx: HtmxDetails


def require_role(user: User, laboratory: Laboratory, *roles: Role) -> None:
    if not user.roles_in(laboratory) & set(roles):
        names = _(" or ").join(str(role.label).lower() for role in roles)
        raise PermissionDenied(
            _("This needs the role of %(roles)s in %(laboratory)s.") % {"roles": names, "laboratory": laboratory}
        )


def visible_to(user: User, records: QuerySet[Record]) -> QuerySet[Record]:
    return records.filter(laboratory__in=Membership.objects.current().filter(user=user).values("laboratory"))


def get_visible(request: MemberRequest, records: QuerySet[Record], pk: int) -> Record:
    """A record of one of the user's laboratories, which becomes the current one. Any other is not found."""
    record = get_object_or_404(visible_to(request.user, records), pk=pk)
    if record.laboratory_id != request.laboratory.pk:
        request.laboratory, request.roles = record.laboratory, request.user.roles_in(record.laboratory)
        request.session[SESSION_LABORATORY] = record.laboratory_id
    return record


def locked(record: Record) -> Record:
    """The record as it is now, held against other writers until the transaction ends."""
    return type(record)._default_manager.select_for_update(of=("self",)).get(pk=record.pk)
