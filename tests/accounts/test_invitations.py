from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from labuncert.accounts.models import Invitation, Role, User
from labuncert.accounts.services import create_laboratory, set_active
from tests.accounts.conftest import link_in, whole_trail
from tests.laboratory import PASSWORD, signed_in

ACCOUNT = {"username": "new", "name": "New colleague", "password": PASSWORD, "password_again": PASSWORD}


def invite(client, **changes):
    return client.post(reverse("accounts:invite"), {"name": "New colleague", "roles": ["technician"]} | changes)


def test_without_mail_the_administrator_gets_a_link_that_works_once(team):
    last_day = timezone.localdate() + timedelta(days=3)
    link = link_in(invite(signed_in(team.administrator), roles=["auditor"], last_day=last_day).text)
    token = link.split("/")[2]
    assert token not in str(list(Invitation.objects.values()))
    assert "First laboratory" in Client().post(link, ACCOUNT, follow=True).text
    membership = User.objects.get(username="new").memberships.get()
    assert (membership.role, membership.last_day) == ("auditor", last_day)
    assert Client().post(link, ACCOUNT | {"username": "again"}).status_code == 404
    assert team.actions()[-3:] == ["invited", "joined", "roles_changed"]
    assert token not in whole_trail()


def test_with_mail_the_link_goes_to_the_person(team, settings, mailoutbox):
    settings.MAIL_IS_CONFIGURED = True
    assert invite(signed_in(team.administrator), email="new@example.org").status_code == 302
    assert mailoutbox[0].to == ["new@example.org"]
    assert "Join First laboratory" in Client().get(link_in(mailoutbox[0].body)).text


def test_when_mail_fails_the_link_is_shown(team, settings, monkeypatch):
    def refuse(_message):
        raise ConnectionRefusedError

    settings.MAIL_IS_CONFIGURED = True
    monkeypatch.setattr("django.core.mail.EmailMessage.send", refuse)
    link = link_in(invite(signed_in(team.administrator), email="new@example.org").text)
    assert Client().get(link).status_code == 200


@pytest.mark.parametrize(
    ("data", "field"),
    [
        ({"roles": []}, "roles"),
        ({"roles": ["auditor", "technician"]}, "roles"),
        ({"last_day": "2999-01-01"}, "last_day"),
        ({"roles": ["auditor"], "last_day": "2020-01-01"}, "last_day"),
    ],
)
def test_a_bad_invitation_is_refused(team, data, field):
    assert list(invite(signed_in(team.administrator), **data).context["form"].errors) == [field]
    assert not Invitation.objects.exists()


@pytest.mark.parametrize(
    ("data", "field"),
    [
        ({"username": "TECHNICIAN"}, "username"),
        ({"password": "short", "password_again": "short"}, "password"),
        ({"password": ""}, "password"),
        ({"password_again": "another long password"}, "password_again"),
    ],
)
def test_a_bad_account_is_refused_and_the_link_still_works(team, data, field):
    link = link_in(invite(signed_in(team.administrator)).text)
    assert list(Client().post(link, ACCOUNT | data).context["form"].errors) == [field]
    assert User.objects.count() == 2
    assert Client().post(link, ACCOUNT).status_code == 302


@pytest.mark.parametrize("ending", ["time", "cancelled", "its maker leaves"])
def test_an_invitation_ends(team, later, ending):
    deputy = team.person("deputy", Role.ADMINISTRATOR)
    link = link_in(invite(signed_in(deputy)).text)
    if ending == "time":
        later(timedelta(days=7))
    elif ending == "cancelled":
        signed_in(deputy).post(reverse("accounts:cancel_invitation", args=[Invitation.objects.get().pk]))
        assert team.actions()[-1] == "invitation_cancelled"
    else:
        set_active(actor=team.administrator, laboratory=team.laboratory, user=deputy, active=False)
    assert Client().post(link, ACCOUNT).status_code == 404


def test_an_existing_account_joins_only_when_its_owner_agrees(team):
    other = create_laboratory(actor=team.administrator, laboratory_name="Second laboratory")
    administrator = signed_in(team.administrator)
    administrator.post(reverse("accounts:switch_laboratory", args=[other.pk]))
    link, client = link_in(invite(administrator).text), Client()
    client.post(f"/sign-in/?next={link}", {"username": "technician", "password": PASSWORD}, follow=True)
    assert not team.technician.roles_in(other)
    client.post(link)
    assert team.technician.roles_in(other) == team.technician.roles_in(team.laboratory) == {"technician"}
