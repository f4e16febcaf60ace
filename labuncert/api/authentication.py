"""Who calls, and how often."""

from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request
from rest_framework.throttling import SimpleRateThrottle

from labuncert.api.models import Token, TokenHolder
from labuncert.api.services import token_in_force


class BearerToken(BaseAuthentication):
    """A browser's session is never accepted, so no other site can make a browser call the API."""

    def authenticate(self, request: Request) -> tuple[TokenHolder, Token]:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise AuthenticationFailed(_("Send a token in the header “Authorization: Bearer …”."))
        token = token_in_force(secret.strip())
        if token is None:
            raise AuthenticationFailed(_("This token is unknown or revoked, or its holder no longer has its role."))
        holder = TokenHolder.objects.get(pk=token.user_id)
        holder.token = token
        return holder, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class TokenRate(SimpleRateThrottle):
    def get_rate(self) -> str:
        return f"{settings.API_REQUESTS_PER_MINUTE}/minute"

    def get_cache_key(self, request: Request, view: object) -> str:
        assert isinstance(request.auth, Token)
        return f"api-rate-{request.auth.digest}"
