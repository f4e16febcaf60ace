"""Secret links, and mailing them where the installation can."""

import logging
import secrets
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string

from labuncert.accounts.models import Link
from labuncert.storage import sha256

logger = logging.getLogger(__name__)


def issue(link: Link) -> str:
    """Store the link, and return its secret."""
    token = secrets.token_urlsafe(32)
    link.digest = sha256(token)
    link.save()
    return token


def mail(to: str, subject: str, template: str, **context: Any) -> bool:
    """Whether the message left. It is sent at once, since a job would have to store the secret."""
    if not (settings.MAIL_IS_CONFIGURED and to):
        return False
    try:
        EmailMessage(" ".join(subject.split()), render_to_string(template, context), to=[to]).send()
    except OSError as error:
        logger.warning("A link could not be mailed: %s", error)
        return False
    return True
