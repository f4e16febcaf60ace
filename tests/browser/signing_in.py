"""Steps of signing in that need a real browser."""

import sqlite3
import time
from contextlib import closing

import pyotp
from django.core import signing


def turn_on_two_step(visitor, password):
    """Returns the recovery codes."""
    visitor.page.locator("details.account summary").click()
    visitor.follow("Two-step sign-in")
    visitor.look("two-step")
    visitor.fill({"Code": pyotp.TOTP(visitor.page.locator(".secret").inner_text()).now(), "Your password": password})
    visitor.press("Turn on")
    visitor.sees("Two-step sign-in is on")
    visitor.look("recovery-codes")
    return visitor.page.locator(".secret").inner_text().split()


def sign_in_with_code(visitor, username, password, code):
    visitor.fill({"Username": username, "Password": password})
    visitor.press("Sign in")
    visitor.sees("Two-step sign-in")
    visitor.fill({"Code": code})
    visitor.look("code")
    visitor.press("Sign in")


def leave_idle(data_dir):
    """Makes every session an hour old, instead of waiting."""
    signed = {"key": (data_dir / "secret-key").read_text(), "salt": "django.contrib.sessions.SessionStore"}
    with closing(sqlite3.connect(data_dir / "labuncert.sqlite3", timeout=20)) as database, database:
        for key, data in database.execute("SELECT session_key, session_data FROM django_session").fetchall():
            aged = signing.dumps(signing.loads(data, **signed) | {"last active": time.time() - 3600}, **signed)
            database.execute("UPDATE django_session SET session_data = ? WHERE session_key = ?", (aged, key))
