from django.http import HttpResponse
from django.shortcuts import render

from labuncert.accounts.access import MemberRequest


def home(request: MemberRequest) -> HttpResponse:
    """Each role's to-do list. The panels come from the apps' template tags."""
    return render(request, "pages/home.html")
