from datetime import timedelta

import pyotp
import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from labuncert.accounts.models import SecondFactor
from labuncert.accounts.services.passwords import give_reset, reset_password
from tests.accounts.conftest import sign_in, whole_trail
from tests.laboratory import PASSWORD, signed_in

SETTINGS = "/two-step/"


class App:
    """The technician's authenticator."""

    def __init__(self, user):
        self.client = signed_in(user)
        self.secret = self.client.get(SETTINGS).context["secret"]
        self.form = {"code": self.code(), "password": PASSWORD}
        self.recovery_codes = self.client.post(SETTINGS, self.form).context["codes"]

    def code(self, steps=0):
        return pyotp.TOTP(self.secret).at(timezone.now() + timedelta(seconds=30 * steps))


@pytest.fixture
def app(team):
    return App(team.technician)


def enters_with(code):
    client = Client()
    sign_in("technician", client=client)
    client.post(reverse("accounts:code"), {"code": code})
    return client.get("/").status_code == 200


def test_turning_it_on_needs_the_password_and_a_code(team):
    client = signed_in(team.technician)
    code = pyotp.TOTP(client.get(SETTINGS).context["secret"]).now()
    for data, field in (({"password": "wrong"}, "password"), ({"code": "1"}, "code")):
        response = client.post(SETTINGS, {"code": code, "password": PASSWORD} | data)
        assert list(response.context["form"].errors) == [field]
    assert not SecondFactor.objects.exists()


def test_a_code_works_once_and_only_near_its_time(app):
    assert not enters_with(app.form["code"])
    assert not enters_with(app.code(4))
    assert not enters_with("é")
    code = app.code(1)
    assert enters_with(f"{code[:3]} {code[3:]}")
    assert not enters_with(code)


def test_a_recovery_code_works_once_and_none_is_stored(app):
    assert [enters_with(app.recovery_codes[0].upper()) for _try in range(2)] == [True, False]
    stored = str(list(SecondFactor.objects.values())) + whole_trail()
    assert not [secret for secret in (app.secret, *app.recovery_codes) if secret in stored]


def test_the_password_does_not_buy_more_guesses_at_the_code(app):
    assert not any(enters_with("0") for _guess in range(5))
    assert not enters_with(app.code(1))


def test_a_code_needs_a_recent_password(app, later):
    url, slow = reverse("accounts:code"), Client()
    sign_in("technician", client=slow)
    later(timedelta(minutes=6))
    for client in (Client(), slow):
        assert client.post(url, {"code": app.code()}).url == reverse("accounts:sign_in")


def test_neither_a_reset_nor_a_reload_turns_it_off(team, app):
    app.client.post(SETTINGS, app.form)
    _reset, token = give_reset(actor=team.administrator, laboratory=team.laboratory, user=team.technician)
    reset_password(token, password=PASSWORD)
    assert sign_in("technician").url == reverse("accounts:code")


@pytest.mark.parametrize("who", ["owner", "administrator", "operator"])
def test_it_is_turned_off_on_the_record(team, app, who):
    if who == "owner":
        assert "not your password" in app.client.post(SETTINGS, {"password": "wrong"}).text
        app.client.post(SETTINGS, {"password": PASSWORD})
    elif who == "administrator":
        signed_in(team.administrator).post(reverse("accounts:remove_second_factor", args=[team.technician.pk]))
    else:
        with pytest.raises(CommandError, match="No account named first"):
            call_command("turn_off_two_step", "first")
        call_command("turn_off_two_step", "technician")
    assert sign_in("technician").url == "/"
    assert team.actions()[-2:] == ["second_factor_added", "second_factor_removed"]
