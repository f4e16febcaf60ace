from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse

from labuncert.accounts.models import Role, User
from labuncert.accounts.services import set_active, set_email
from labuncert.audit.models import AuditEntry
from tests.accounts.conftest import link_in, sign_in, whole_trail
from tests.laboratory import PASSWORD, signed_in

NEW = {"password": "quite another password", "password_again": "quite another password"}


def reset_by(administrator, person):
    return signed_in(administrator).post(reverse("accounts:give_reset", args=[person.pk]))


def forget(username):
    return Client().post(reverse("accounts:forgotten_password"), {"username": username}, follow=True)


def save_own_address(person):
    signed_in(person).post(reverse("accounts:email"), {"email": "own@example.org", "password": PASSWORD})


def test_a_change_needs_the_present_password_and_ends_other_sessions(team):
    here, elsewhere, url = signed_in(team.technician), signed_in(team.technician), reverse("accounts:password")
    assert "not your password" in here.post(url, NEW | {"present_password": "wrong"}).text
    here.post(url, NEW | {"present_password": PASSWORD})
    assert (here.get("/").status_code, elsewhere.get("/").status_code) == (200, 302)
    assert sign_in("technician", NEW["password"]).status_code == 302
    assert team.actions()[-1] == "password_changed"


def test_an_administrators_link_resets_once_and_leaves_no_secret_in_the_trail(team):
    session, link = signed_in(team.technician), link_in(reset_by(team.administrator, team.technician).text)
    assert Client().post(link, NEW).status_code == 302
    assert Client().post(link, NEW).status_code == 404
    assert session.get("/").status_code == 302
    assert [sign_in("technician", each).status_code for each in (PASSWORD, NEW["password"])] == [200, 302]
    assert team.actions()[-2:] == ["reset_link_made", "password_reset"]
    assert "First administrator" in AuditEntry.objects.first().reason
    secrets = (link.split("/")[3], NEW["password"], User.objects.get(username="technician").password)
    assert not [secret for secret in secrets if secret in whole_trail()]


@pytest.mark.parametrize("ending", ["time", "a newer link", "another laboratory", "its maker leaves"])
def test_a_reset_link_ends(team, later, ending):
    deputy = team.person("deputy", Role.ADMINISTRATOR)
    link = link_in(reset_by(deputy, team.technician).text)
    {
        "time": lambda: later(timedelta(hours=24)),
        "a newer link": lambda: reset_by(deputy, team.technician),
        "another laboratory": team.second_laboratory,
        "its maker leaves": lambda: set_active(
            actor=team.administrator, laboratory=team.laboratory, user=deputy, active=False
        ),
    }[ending]()
    assert Client().post(link, NEW).status_code == 404


def test_an_administrator_cannot_take_an_account_that_reaches_further(team):
    deputy, other = team.person("deputy", Role.ADMINISTRATOR), team.second_laboratory()
    set_active(actor=team.administrator, laboratory=other, user=team.technician, active=False)
    client = signed_in(deputy)
    for person in (team.technician, team.administrator, deputy):
        for route in ("accounts:give_reset", "accounts:remove_second_factor"):
            assert client.post(reverse(route, args=[person.pk])).status_code == 403
    data = {"email": "deputy@example.org", "roles": ["technician"]}
    client.post(reverse("accounts:edit_roles", args=[team.technician.pk]), data)
    assert User.objects.get(username="technician").email == ""
    assert reset_by(team.administrator, team.technician).status_code == 200
    assert AuditEntry.objects.filter(action="reset_link_made").count() == 2


def test_a_forgotten_password_is_reset_by_mail_without_telling_who_has_an_account(team, settings, mailoutbox):
    assert "Ask an administrator" in forget("technician").text
    settings.MAIL_IS_CONFIGURED = True
    save_own_address(team.technician)
    for username in ("technician", "technician", "nobody"):
        assert "If that account has" in forget(username).text
    assert [message.to for message in mailoutbox] == [["own@example.org"]]
    Client().post(link_in(mailoutbox[0].body), NEW)
    assert sign_in("technician", NEW["password"]).status_code == 302


@pytest.mark.parametrize("how", ["entered", "left behind after a reset"])
def test_no_link_goes_to_an_address_that_an_administrator_could_have_set(team, settings, mailoutbox, how):
    save_own_address(team.technician)
    if how == "entered":
        set_email(actor=team.administrator, laboratory=team.laboratory, user=team.technician, email="a@example.org")
    else:
        Client().post(link_in(reset_by(team.administrator, team.technician).text), NEW)
    settings.MAIL_IS_CONFIGURED = True
    forget("technician")
    assert mailoutbox == []


@pytest.mark.parametrize("onward", ["//example.org/", "https://example.org/", "/\\example.org", "accounts:invite"])
def test_signing_in_leads_only_to_a_page_of_this_site(team, client, onward):
    data = {"username": "technician", "password": PASSWORD}
    assert client.post("/sign-in/", data, query_params={"next": onward}).url == "/"
