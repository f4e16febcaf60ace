from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse

from budgets.models import Budget
from labuncert.accounts.models import Attempt
from labuncert.accounts.services.passwords import give_reset, reset_password
from labuncert.audit.models import AuditEntry
from tests.accounts.conftest import sign_in
from tests.laboratory import PASSWORD, signed_in


def guess(username, times):
    for _guess in range(times):
        assert "password is wrong" in sign_in(username, "a wrong guess").text


@pytest.mark.parametrize("username", ["technician", "nobody"])
def test_five_wrong_passwords_stop_even_the_right_one(team, username):
    guess(username, 5)
    assert "Try again in 15 minutes" in sign_in(username).text
    assert sign_in("first").status_code == 302
    assert username not in str(list(Attempt.objects.values()))


def test_a_lock_out_is_recorded_once_and_ends_by_itself(team, later):
    guess("technician", 5)
    later(timedelta(minutes=14))
    assert "Try again in 1 minute." in sign_in("technician").text
    later(timedelta(minutes=1))
    assert sign_in("technician").status_code == 302
    assert team.actions().count("locked_out") == 1


def test_the_right_password_or_a_reset_starts_the_count_again(team):
    guess("technician", 4)
    assert sign_in("technician").status_code == 302
    guess("technician", 5)
    _reset, token = give_reset(actor=team.administrator, laboratory=team.laboratory, user=team.technician)
    reset_password(token, password=PASSWORD)
    assert sign_in("technician").status_code == 302


def test_wrong_signatures_count_although_their_transactions_roll_back(lab):
    budget, client = lab.submitted(), signed_in(lab.manager)
    url, data = reverse("budgets:approve", args=[budget.pk]), {"digest": budget.evaluation.digest}
    for _guess in range(5):
        assert "not your password" in client.post(url, data | {"password": "wrong"}, follow=True).text
    assert "Too many wrong attempts" in client.post(url, data | {"password": lab.password}, follow=True).text
    assert "Too many wrong attempts" in sign_in("manager", lab.password, Client()).text
    assert Budget.objects.get(pk=budget.pk).status == Budget.Status.SUBMITTED
    assert AuditEntry.objects.get(action="locked_out").after == {"account": "manager"}
