from django.conf import settings
from django.http import HttpRequest


def site_address(request: HttpRequest) -> str:
    """Where people reach this installation, without a closing slash."""
    return settings.SITE_URL or request.build_absolute_uri("/").rstrip("/")
