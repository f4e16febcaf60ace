from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from labuncert.accounts import views

app_name = "accounts"
urlpatterns = [
    path("set-up/", views.set_up, name="set_up"),
    path("sign-in/", views.SignIn.as_view(), name="sign_in"),
    path("sign-out/", login_not_required(LogoutView.as_view()), name="sign_out"),
    path("password/", views.ChangePassword.as_view(), name="password"),
    path("laboratory/", views.laboratory_detail, name="laboratory"),
    path("laboratory/edit/", views.edit_laboratory, name="edit_laboratory"),
    path("laboratory/people/new/", views.add_person, name="add_person"),
    path("laboratory/people/<int:pk>/", views.edit_roles, name="edit_roles"),
    path("laboratories/new/", views.new_laboratory, name="new_laboratory"),
    path("laboratories/<int:pk>/switch/", views.switch_laboratory, name="switch_laboratory"),
]
