"""Signing out a session that nobody uses."""

import time

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest

from labuncert.accounts.access import SESSION_LABORATORY

LAST_ACTIVE = "last active"
# Who was signed out, and so whose form may still arrive.
IDLE_USER = "idle user"


def watch(request: HttpRequest) -> None:
    session, now, limit = request.session, time.time(), settings.IDLE_MINUTES * 60
    if not limit or not request.user.is_authenticated:
        return
    idle = now - session.setdefault(LAST_ACTIVE, now)
    if idle > limit:
        remembered = {IDLE_USER: request.user.pk, SESSION_LABORATORY: session.get(SESSION_LABORATORY)}
        # Not `logout`: a form already on its way carries this session's key. Signing in replaces the key.
        session.clear()
        session.update(remembered)
        request.user = AnonymousUser()
    # Previews come with each keystroke, which is too often to write.
    elif idle > limit / 100 and not _is_polling(request):
        session[LAST_ACTIVE] = now


def _is_polling(request: HttpRequest) -> bool:
    """What a person types is posted, and what they open is a whole page."""
    return request.method == "GET" and "HX-Request" in request.headers
