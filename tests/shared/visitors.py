"""People at a running server, over HTTP."""

import html
import http.client
import re
import secrets
from dataclasses import dataclass
from http.cookies import SimpleCookie
from urllib.parse import urlencode

from tests.services import PATIENCE_SECONDS


@dataclass
class Page:
    status: int
    path: str
    content: bytes

    @property
    def text(self):
        return html.unescape(self.content.decode())

    def field(self, name):
        return re.search(rf'name="{name}" value="([^"]*)"', self.text)[1]


class Visitor:
    def __init__(self, port, session="", password=""):
        self._port, self.password = port, password
        self._cookies = {"sessionid": session, "csrftoken": secrets.token_hex(16)}

    def get(self, path):
        return self._request("GET", path)

    def post(self, path, **fields):
        return self._request("POST", path, urlencode(fields | {"csrfmiddlewaretoken": self._cookies["csrftoken"]}))

    def _request(self, method, path, body=None):
        headers = {
            "Cookie": "; ".join(f"{name}={value}" for name, value in self._cookies.items()),
            "Content-Type": "application/x-www-form-urlencoded",
        }
        connection = http.client.HTTPConnection("127.0.0.1", self._port, timeout=PATIENCE_SECONDS)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            content = response.read()
        finally:
            connection.close()
        for header in response.headers.get_all("Set-Cookie", []):
            self._cookies |= {name: cookie.coded_value for name, cookie in SimpleCookie(header).items()}
        return (
            self.get(response.headers["Location"]) if response.status == 302 else Page(response.status, path, content)
        )
