from pathlib import Path

from django.conf import settings
from django.db import models
from django.urls import reverse

from budgets.models import Review
from labuncert.accounts.models import LaboratoryRecord
from labuncert.jobs.models import Job


class Report(LaboratoryRecord):
    """Numbered at approval, rendered once, and never changed."""

    number = models.CharField(max_length=20)
    approval = models.OneToOneField(Review, models.PROTECT, related_name="report")
    # The laboratory's name, address and accreditation on the day of issue.
    letterhead = models.JSONField()
    issued_at = models.DateTimeField()
    job = models.OneToOneField(Job, models.PROTECT, related_name="report")
    pdf_digest = models.CharField(max_length=64, blank=True)

    frozen_when = "OLD.pdf_digest <> ''"

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["laboratory", "number"], name="one_report_per_number")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("reports:detail", args=[self.pk])

    @property
    def pdf_path(self) -> Path:
        # With its digest in the name, a file left by an interrupted run is never taken for the issued one.
        return Path(
            settings.MEDIA_ROOT, "reports", str(self.laboratory_id), f"{self.number}-{self.pdf_digest[:16]}.pdf"
        )
