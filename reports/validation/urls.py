from django.urls import path

from reports.validation import views

app_name = "validation"
urlpatterns = [
    path("", views.run_list, name="list"),
    path("start/", views.start, name="start"),
    path("<int:pk>/pdf/", views.run_pdf, name="pdf"),
]
