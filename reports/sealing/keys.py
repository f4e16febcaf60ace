"""The actions on a laboratory's seal keys."""

from typing import Any

from cryptography.hazmat.primitives.serialization import Encoding
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labuncert.accounts.access import require_role
from labuncert.accounts.models import Laboratory, Role, User
from labuncert.audit.services import Action, record
from reports.sealing.credentials import Credentials, generate, read_pkcs12
from reports.sealing.models import SealKey
from reports.sealing.vault import store_private_key
from reports.verifying import certificates

KEEPERS = (Role.ADMINISTRATOR, Role.QUALITY_MANAGER)


def current_key(laboratory: Laboratory, actor: User | None = None) -> SealKey:
    """The key in use, generated now if the laboratory has none."""
    if key := _newest(laboratory):
        return key
    with transaction.atomic():
        _lock(laboratory)
        return _newest(laboratory) or _add(laboratory, generate(laboratory.name), actor)


def give_first_key(*, laboratory: Laboratory, actor: User, **_signal: Any) -> None:
    current_key(laboratory, actor)


@transaction.atomic
def upload_key(*, actor: User, laboratory: Laboratory, content: bytes, password: str) -> SealKey:
    require_role(actor, laboratory, *KEEPERS)
    credentials = read_pkcs12(content, password)
    _lock(laboratory)
    return _add(laboratory, credentials, actor)


@transaction.atomic
def generate_key(*, actor: User, laboratory: Laboratory, reason: str) -> SealKey:
    require_role(actor, laboratory, *KEEPERS)
    _lock(laboratory)
    return _add(laboratory, generate(laboratory.name), actor, reason)


def _newest(laboratory: Laboratory) -> SealKey | None:
    return SealKey.objects.filter(laboratory=laboratory).first()


def _lock(laboratory: Laboratory) -> None:
    Laboratory.objects.select_for_update(no_key=True).get(pk=laboratory.pk)


def _add(laboratory: Laboratory, credentials: Credentials, actor: User | None, reason: str = "") -> SealKey:
    certificate, before = credentials.certificate, _newest(laboratory)
    key = SealKey(
        laboratory=laboratory,
        subject=certificates.readable(certificate.subject),
        issuer=certificates.readable(certificate.issuer),
        fingerprint=certificates.fingerprint(certificate),
        is_self_signed=certificates.is_self_signed(certificate),
        certificate_pem=certificate.public_bytes(Encoding.PEM).decode(),
        chain_pem="".join(each.public_bytes(Encoding.PEM).decode() for each in credentials.chain),
        valid_from=certificate.not_valid_before_utc,
        valid_until=certificate.not_valid_after_utc,
    )
    try:
        store_private_key(key, credentials.private_key)
    except OSError as error:
        raise ValidationError(_("The key could not be stored: %(reason)s.") % {"reason": error.strerror}) from None
    key.save()
    record(
        key, Action.CREATED, actor=actor, before=_public(before) if before else None, after=_public(key), reason=reason
    )
    return key


def _public(key: SealKey) -> dict[str, str]:
    return {"signer": key.subject, "issuer": key.issuer, "fingerprint": key.fingerprint}
