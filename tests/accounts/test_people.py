import pytest
from django.test import Client
from django.urls import reverse

from labuncert.accounts.models import User
from labuncert.accounts.setup import setup_code
from tests.laboratory import PASSWORD, signed_in

SET_UP = {
    "laboratory_name": "Laboratory",
    "username": "first",
    "name": "First administrator",
    "password": PASSWORD,
    "password_again": PASSWORD,
}


@pytest.mark.django_db
def test_an_empty_installation_leads_to_its_set_up_once():
    client = Client(HTTP_HOST="localhost")
    assert client.get("/", follow=True).request["PATH_INFO"] == "/set-up/"
    assert "differ" in client.post("/set-up/", SET_UP | {"password_again": "other"}).text
    assert "Before the first test" in client.post("/set-up/", SET_UP, follow=True).text
    client.post("/set-up/", SET_UP | {"username": "second"})
    assert [user.username for user in User.objects.all()] == ["first"]


@pytest.mark.django_db
def test_set_up_through_a_proxy_needs_the_printed_code(client):
    proxied = {"X-Forwarded-For": "127.0.0.1"}
    assert client.post("/set-up/", SET_UP, headers=proxied).status_code == 403
    assert client.post(f"/set-up/?code={setup_code()}", SET_UP, headers=proxied).status_code == 302


@pytest.mark.parametrize(
    ("data", "field"),
    [
        ({"username": "TECHNICIAN"}, "username"),
        ({"password": "short"}, "password"),
        ({"password": ""}, "password"),
        ({"roles": ["auditor", "technician"]}, "roles"),
    ],
)
def test_a_bad_account_is_refused(lab, data, field):
    person = {"username": "new", "name": "New technician", "password": PASSWORD, "roles": ["technician"]} | data
    response = signed_in(lab.administrator).post(reverse("accounts:add_person"), person)
    assert list(response.context["form"].errors) == [field]
    assert User.objects.count() == 5


def test_a_laboratory_keeps_an_administrator_and_no_role_means_no_access(lab):
    administrator = signed_in(lab.administrator)
    assert (
        "needs an administrator"
        in administrator.post(reverse("accounts:edit_roles", args=[lab.administrator.pk]), {"roles": []}).text
    )
    administrator.post(reverse("accounts:edit_roles", args=[lab.auditor.pk]), {"roles": []})
    assert signed_in(lab.auditor).get("/").status_code == 403
