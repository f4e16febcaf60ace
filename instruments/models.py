from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labuncert.accounts.models import LaboratoryRecord, User
from labuncert.pages.distributions import distribution_choices
from labuncert.pages.forms import validate_unit


def number_or_formula(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


class Instrument(LaboratoryRecord):
    class Status(models.TextChoices):
        IN_SERVICE = "in_service", _("In service")
        OUT_OF_SERVICE = "out_of_service", _("Out of service")

    code = models.CharField(
        _("code"), max_length=40, help_text=_("The laboratory's own identification, such as BAL-01.")
    )
    name = models.CharField(_("name"), max_length=200)
    kind = models.CharField(
        _("kind"), max_length=60, help_text=_("Methods ask for a kind of instrument, such as balance or calorimeter.")
    )
    unit = models.CharField(
        _("unit of its readings"),
        max_length=80,
        blank=True,
        validators=[validate_unit],
        help_text=_("Its uncertainty components are in this unit too."),
    )
    maker = models.CharField(_("maker"), max_length=200, blank=True)
    model = models.CharField(_("model"), max_length=200, blank=True)
    serial_number = models.CharField(_("serial number"), max_length=100, blank=True)
    location = models.CharField(_("location"), max_length=200, blank=True)
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.IN_SERVICE)

    class Meta:
        ordering = ["code"]
        constraints = [models.UniqueConstraint("laboratory", Lower("code"), name="one_instrument_per_code")]

    def __str__(self) -> str:
        return f"{self.code} · {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("instruments:detail", args=[self.pk])

    def latest_certificate(self, day: date) -> "Certificate | None":
        """The last one released from a calibration up to that day. It replaces the earlier ones, even once expired."""
        released = (each for each in self.certificates.all() if each.status == Certificate.Status.RELEASED)
        return next((each for each in released if each.calibrated_on <= day), None)

    def certificate_in_force(self, day: date) -> "Certificate | None":
        latest = self.latest_certificate(day)
        return latest if latest and day <= latest.valid_until else None

    @property
    def certificate_today(self) -> "Certificate | None":
        return self.certificate_in_force(timezone.localdate())


class UncertaintyComponent(LaboratoryRecord):
    """An error in an instrument's readings, apart from that of its calibration. Numbers are kept as typed."""

    class SizeKind(models.TextChoices):
        STANDARD = "u", _("Standard uncertainty")
        HALF_WIDTH = "half_width", _("Half-width (± limit)")
        EXPANDED = "expanded", _("Expanded uncertainty")
        RESOLUTION = "resolution", _("Resolution (one digit)")

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="components", editable=False)
    name = models.CharField(_("name"), max_length=100)
    distribution = models.CharField(
        _("distribution"), max_length=30, choices=distribution_choices, default="rectangular"
    )
    size_kind = models.CharField(_("given as"), max_length=20, choices=SizeKind, default=SizeKind.HALF_WIDTH)
    size = models.CharField(_("size"), max_length=300)
    k = models.CharField(_("coverage factor k"), max_length=60, blank=True)
    beta = models.CharField(_("top over base, β"), max_length=60, blank=True)
    d = models.CharField(_("uncertainty of the limit, d"), max_length=60, blank=True)
    dof = models.CharField(_("degrees of freedom"), max_length=60, blank=True)
    shared = models.BooleanField(_("the same error in every reading"), default=False)
    origin = models.CharField(_("origin"), max_length=300, blank=True, help_text=_("Where the figure comes from."))

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def as_budget_component(self) -> dict[str, Any]:
        optional = {key: float(text) for key in ("k", "beta", "d", "dof") if (text := getattr(self, key))}
        described = {key: value for key in ("shared", "origin") if (value := getattr(self, key))}
        return {
            "name": self.name,
            "distribution": self.distribution,
            self.size_kind: number_or_formula(self.size),
            **optional,
            **described,
        }


class Certificate(LaboratoryRecord):
    class Status(models.TextChoices):
        DRAFT = "draft", _("Awaits release")
        RELEASED = "released", _("Released")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="certificates", editable=False)
    number = models.CharField(_("certificate number"), max_length=100)
    issuer = models.CharField(_("issued by"), max_length=200)
    calibrated_on = models.DateField(_("calibrated on"))
    valid_until = models.DateField(_("valid until"))
    unit = models.CharField(max_length=80, blank=True, editable=False)
    expanded = models.CharField(_("expanded uncertainty of a reading"), max_length=300, blank=True)
    k = models.CharField(_("coverage factor k"), max_length=60, blank=True)
    dof = models.CharField(_("degrees of freedom"), max_length=60, blank=True)
    # Each has a quantity, value, unit, expanded, k and dof, as typed.
    certified_values = models.JSONField(default=list, blank=True)
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT, editable=False)
    released_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", editable=False)

    frozen_when = "OLD.status <> 'draft'"
    never_frozen = ("status",)

    class Meta:
        ordering = ["-calibrated_on", "-pk"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(valid_until__gte=models.F("calibrated_on")), name="valid_after_calibration"
            )
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("instruments:certificate", args=[self.pk])

    def clean(self) -> None:
        if self.calibrated_on and self.calibrated_on > timezone.localdate():
            raise ValidationError({"calibrated_on": _("This date is in the future.")})
        if self.calibrated_on and self.valid_until and self.valid_until < self.calibrated_on:
            raise ValidationError({"valid_until": _("This is before the calibration.")})

    def _component(self, name: str, expanded: str, k: str, dof: str) -> dict[str, Any]:
        origin = f"{self.number}, {self.issuer}"
        return {
            "name": name,
            "expanded": number_or_formula(expanded),
            "k": float(k),
            **({"dof": float(dof)} if dof else {}),
            "origin": origin,
        }

    def reading_components(self) -> list[dict[str, Any]]:
        """One calibration leaves one error, so every reading shares it."""
        return (
            [self._component("calibration", self.expanded, self.k, self.dof) | {"shared": True}]
            if self.expanded
            else []
        )

    def certified_input(self, quantity: str) -> dict[str, Any] | None:
        """A certified value, as an input of a budget file."""
        for entry in self.certified_values:
            if entry["quantity"].casefold() == quantity.casefold():
                component = self._component("certificate", entry["expanded"], entry["k"], entry["dof"])
                return {"value": float(entry["value"]), "unit": entry["unit"], "components": [component]}
        return None
