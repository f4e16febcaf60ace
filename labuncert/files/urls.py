from django.urls import path

from labuncert.files import views

app_name = "files"
urlpatterns = [path("<int:pk>/", views.download_upload, name="download")]
