from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    TECHNICIAN = "technician", _("Technician")
    QUALITY_MANAGER = "quality_manager", _("Quality manager")
    AUDITOR = "auditor", _("Auditor")
    ADMINISTRATOR = "administrator", _("Administrator")


class User(AbstractUser):
    first_name = None  # type: ignore[assignment]
    last_name = None  # type: ignore[assignment]
    name = models.CharField(_("full name"), max_length=150, help_text=_("As it should stand on reports."))

    def __str__(self) -> str:
        return self.name or self.username

    def get_full_name(self) -> str:
        return str(self)

    def get_short_name(self) -> str:
        return str(self)

    def roles_in(self, laboratory: "Laboratory") -> frozenset[str]:
        memberships = Membership.objects.filter(user=self, user__is_active=True, laboratory=laboratory)
        return frozenset(memberships.values_list("role", flat=True))


class Laboratory(models.Model):
    name = models.CharField(_("laboratory"), max_length=200)
    address = models.TextField(_("address"), max_length=500, blank=True)
    accreditation = models.CharField(
        _("accreditation"), max_length=200, blank=True, help_text=_("The accrediting body and the number.")
    )
    logo_digest = models.CharField(max_length=64, blank=True)
    is_demonstration = models.BooleanField(default=False, editable=False)

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name


class Membership(models.Model):
    """One role of one person in one laboratory."""

    user = models.ForeignKey(User, models.PROTECT, related_name="memberships")
    laboratory = models.ForeignKey(Laboratory, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "laboratory", "role"], name="one_membership_per_role")]

    def __str__(self) -> str:
        return f"{self.user}, {self.get_role_display()}"


class LaboratoryRecord(models.Model):
    """Anything that belongs to one laboratory, and that only its members may see."""

    laboratory = models.ForeignKey(Laboratory, models.PROTECT, related_name="+", editable=False)

    class Meta:
        abstract = True


class Counter(LaboratoryRecord):
    """The last number given in a series. It moves in the transaction that uses it, so none is skipped."""

    series = models.CharField(max_length=40)
    last = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["laboratory", "series"], name="one_counter_per_series")]

    def __str__(self) -> str:
        return f"{self.series}: {self.last}"


class Signature(models.Model):
    """A person gave their password to vouch for content with this digest."""

    signer = models.ForeignKey(User, models.PROTECT, related_name="+")
    signer_name = models.CharField(max_length=150)
    meaning = models.CharField(max_length=40)
    digest = models.CharField(max_length=64)
    signed_at = models.DateTimeField(auto_now_add=True)

    frozen_when = "TRUE"

    def __str__(self) -> str:
        return f"{self.signer_name}: {self.meaning}"
