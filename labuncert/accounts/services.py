from collections.abc import Collection
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import connection, transaction
from django.utils.translation import gettext as _

from labuncert.accounts.access import require_role
from labuncert.accounts.logos import store_logo
from labuncert.accounts.models import Counter, Laboratory, Membership, Role, Signature, User
from labuncert.accounts.signals import laboratory_created
from labuncert.audit.services import Action, record, save_recorded


@transaction.atomic
def set_up_installation(*, username: str, name: str, password: str, **laboratory: Any) -> User:
    """Make the first administrator and their laboratory."""
    if connection.vendor == "postgresql":
        # There is no row to lock yet.
        with connection.cursor() as cursor:
            cursor.execute("LOCK TABLE accounts_user")
    if User.objects.exists():
        raise ValidationError(_("This installation is already set up. Sign in instead."))
    user = User.objects.create_user(username, password=password, name=name, is_superuser=True)
    create_laboratory(actor=user, **laboratory)
    return user


@transaction.atomic
def create_laboratory(*, actor: User, **details: Any) -> Laboratory:
    if not actor.is_superuser:
        raise PermissionDenied(_("Only the installation's first administrator can add a laboratory."))
    laboratory = Laboratory(name=details.pop("laboratory_name"))
    save_recorded(laboratory, details, actor=actor)
    _grant(actor, laboratory, actor, {Role.ADMINISTRATOR})
    laboratory_created.send(Laboratory, laboratory=laboratory, actor=actor)
    return laboratory


@transaction.atomic
def update_laboratory(
    *, actor: User, laboratory: Laboratory, logo: UploadedFile | None = None, remove_logo: bool = False, **details: Any
) -> None:
    require_role(actor, laboratory, Role.ADMINISTRATOR)
    if logo or remove_logo:
        details["logo_digest"] = store_logo(logo.read()) if logo else ""
    save_recorded(Laboratory.objects.select_for_update().get(pk=laboratory.pk), details, actor=actor)


@transaction.atomic
def add_person(
    *,
    actor: User,
    laboratory: Laboratory,
    username: str,
    name: str,
    password: str,
    roles: Collection[str],
    email: str = "",
) -> User:
    """Make an account, or give an existing one roles here too; its name and password then stay."""
    require_role(actor, laboratory, Role.ADMINISTRATOR)
    user = User.objects.filter(username__iexact=username).first()
    if user and password:
        raise ValidationError(
            {"username": _("This user name is taken. To give that account roles here, leave the password empty.")}
        )
    if user is None:
        if missing := [field for field, value in (("name", name), ("password", password)) if not value]:
            raise ValidationError(dict.fromkeys(missing, _("A new account needs this.")))
        user = User.objects.create_user(username, password=password, name=name, email=email)
    set_roles(actor=actor, laboratory=laboratory, user=user, roles={*roles, *user.roles_in(laboratory)})
    return user


@transaction.atomic
def set_roles(*, actor: User, laboratory: Laboratory, user: User, roles: Collection[str]) -> None:
    Laboratory.objects.select_for_update(no_key=True).get(pk=laboratory.pk)
    require_role(actor, laboratory, Role.ADMINISTRATOR)
    if Role.AUDITOR in roles and len(set(roles)) > 1:
        raise ValidationError({"roles": _("An auditor can change nothing, so the role goes with no other.")})
    others = laboratory.memberships.filter(role=Role.ADMINISTRATOR).exclude(user=user)
    if Role.ADMINISTRATOR not in roles and not others.exists():
        raise ValidationError({"roles": _("The laboratory needs an administrator. Give someone else that role first.")})
    _grant(actor, laboratory, user, set(roles))


@transaction.atomic
def set_email(*, actor: User, laboratory: Laboratory, user: User, email: str) -> None:
    require_role(actor, laboratory, Role.ADMINISTRATOR)
    if email != user.email:
        key = f"{user.username}: e-mail"
        record(laboratory, Action.CHANGED, actor=actor, before={key: user.email}, after={key: email})
        User.objects.filter(pk=user.pk).update(email=email)


def _grant(actor: User, laboratory: Laboratory, user: User, roles: set[str]) -> None:
    memberships = Membership.objects.filter(user=user, laboratory=laboratory)
    before = set(memberships.values_list("role", flat=True))
    if roles == before:
        return
    memberships.exclude(role__in=roles).delete()
    Membership.objects.bulk_create(
        Membership(user=user, laboratory=laboratory, role=role) for role in sorted(roles - before)
    )
    was, now = ({user.username: ", ".join(sorted(each))} for each in (before, roles))
    record(laboratory, Action.ROLES_CHANGED, actor=actor, before=was, after=now)


def sign(*, actor: User, password: str, meaning: str, digest: str) -> Signature:
    if not actor.check_password(password):
        raise ValidationError({"password": _("This is not your password.")})
    return Signature.objects.create(signer=actor, signer_name=str(actor), meaning=meaning, digest=digest)


def next_number(laboratory: Laboratory, series: str) -> int:
    """Call inside the transaction that stores the number."""
    counter, _created = Counter.objects.select_for_update().get_or_create(laboratory=laboratory, series=series)
    counter.last += 1
    counter.save(update_fields=["last"])
    return counter.last
