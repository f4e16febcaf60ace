import re
import time
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from labuncert.accounts import services
from labuncert.accounts.models import Laboratory, Membership, Role
from labuncert.audit.models import AuditEntry
from tests.laboratory import PASSWORD


class Team:
    """A laboratory with people and nothing else."""

    def __init__(self):
        self.administrator = services.set_up_installation(
            username="first", name="First administrator", password=PASSWORD, laboratory_name="First laboratory"
        )
        self.laboratory = Laboratory.objects.get()
        self.technician = self.person("technician", Role.TECHNICIAN)

    def person(self, username, *roles):
        return services.add_person(
            actor=self.administrator,
            laboratory=self.laboratory,
            username=username,
            name=username,
            password=PASSWORD,
            roles=roles,
        )

    def second_laboratory(self):
        """The technician works there too."""
        other = services.create_laboratory(actor=self.administrator, laboratory_name="Second laboratory")
        Membership.objects.create(user=self.technician, laboratory=other, role=Role.TECHNICIAN)
        return other

    def actions(self):
        return [entry.action for entry in AuditEntry.objects.filter(laboratory=self.laboratory).order_by("sequence")]


def sign_in(username, password=PASSWORD, client=None):
    return (client or Client()).post(reverse("accounts:sign_in"), {"username": username, "password": password})


def link_in(text):
    return re.search(r"http://testserver(/[\w/-]+)", text)[1]


def whole_trail():
    return str(list(AuditEntry.objects.values()))


@pytest.fixture
def team(db):
    return Team()


@pytest.fixture
def later(monkeypatch):
    """Moves the clocks on."""

    def move(by: timedelta):
        now, seconds = timezone.now, time.time
        monkeypatch.setattr(timezone, "now", lambda: now() + by)
        monkeypatch.setattr(time, "time", lambda: seconds() + by.total_seconds())

    return move
