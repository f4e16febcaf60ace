from django.urls import path

from instruments import views

app_name = "instruments"
urlpatterns = [
    path("", views.instrument_list, name="list"),
    path("new/", views.edit_instrument, name="new"),
    path("<int:pk>/", views.instrument_detail, name="detail"),
    path("<int:pk>/edit/", views.edit_instrument, name="edit"),
    path("<int:pk>/components/new/", views.add_component, name="add_component"),
    path("components/<int:pk>/edit/", views.edit_component, name="edit_component"),
    path("components/<int:pk>/remove/", views.remove_component, name="remove_component"),
    path("<int:pk>/certificates/new/", views.add_certificate, name="add_certificate"),
    path("certificates/<int:pk>/", views.certificate_detail, name="certificate"),
    path("certificates/<int:pk>/edit/", views.edit_certificate, name="edit_certificate"),
    path("certificates/<int:pk>/release/", views.release_certificate, name="release_certificate"),
    path("certificates/<int:pk>/withdraw/", views.withdraw_certificate, name="withdraw_certificate"),
]
