"""Who may claim an empty installation: anyone at the machine itself, or whoever saw its console."""

import ipaddress
from urllib.parse import urlsplit

from django.http import HttpRequest
from django.utils.crypto import constant_time_compare, salted_hmac


def setup_code() -> str:
    return salted_hmac("labuncert.setup", "code", algorithm="sha256").hexdigest()[:20]


def may_set_up(request: HttpRequest) -> bool:
    # A proxy on the same machine makes every client look local, but passes on its own host name.
    proxied = "X-Forwarded-For" in request.headers or "Forwarded" in request.headers
    local_name = urlsplit(f"//{request.get_host()}").hostname in ("localhost", "127.0.0.1", "::1")
    if local_name and not proxied and ipaddress.ip_address(request.META.get("REMOTE_ADDR") or "0.0.0.0").is_loopback:
        return True
    return constant_time_compare(request.GET.get("code", ""), setup_code())
