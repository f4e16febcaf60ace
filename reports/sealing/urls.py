from django.urls import path

from reports.sealing import views

app_name = "sealing"
urlpatterns = [
    path("seal/", views.key_detail, name="key"),
    path("seal/upload/", views.upload_key, name="upload"),
    path("seal/generate/", views.generate_key, name="generate"),
    path("seal/<int:pk>/certificate/", views.certificate, name="certificate"),
    path("verify/", views.verify_report, name="verify"),
]
