import json
from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from budgets.methods.definition import Definition
from budgets.methods.reading import read_definition
from instruments.models import Certificate
from labuncert.accounts.models import LaboratoryRecord, Signature, User
from labuncert.engine import Result
from labuncert.jobs.models import Job
from labuncert.storage import sha256


class Method(LaboratoryRecord):
    """A test definition. Its content is in its versions."""

    title = models.TextField()
    is_one_off = models.BooleanField(
        default=False, help_text="Written for one test, and approved only with its budget."
    )
    library_key = models.CharField(max_length=80, blank=True)
    current = models.ForeignKey(
        "MethodVersion", models.PROTECT, null=True, related_name="+", help_text="The latest approved version."
    )

    class Meta:
        ordering = ["title", "pk"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("methods:detail", args=[self.pk])


class MethodVersion(LaboratoryRecord):
    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        APPROVED = "approved", _("Approved")
        ONE_OFF = "one_off", _("One-off")

    method = models.ForeignKey(Method, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    text = models.TextField()
    kind = models.TextField(blank=True, help_text="What its results are, for the methods that use them.")
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    authors = models.ManyToManyField(User, related_name="+")
    signature = models.OneToOneField(Signature, models.PROTECT, null=True, related_name="+")

    frozen_when = "OLD.status <> 'draft'"

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["method", "number"], name="one_version_per_number")]

    def __str__(self) -> str:
        return f"{self.definition.title}, v{self.number}"

    def get_absolute_url(self) -> str:
        return reverse("methods:version", args=[self.pk])

    @property
    def definition(self) -> Definition:
        return read_definition(self.text)

    @property
    def digest(self) -> str:
        return sha256(self.text)


class Budget(LaboratoryRecord):
    """The record of one test: what was tested, with what, and what was read."""

    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        SUBMITTED = "submitted", _("In review")
        RETURNED = "returned", _("Returned")
        APPROVED = "approved", _("Approved")

    number = models.CharField(max_length=20, editable=False)
    method_version = models.ForeignKey(MethodVersion, models.PROTECT, related_name="budgets", editable=False)
    item = models.CharField(_("item tested"), max_length=300)
    item_reference = models.CharField(_("item's reference"), max_length=100, blank=True)
    customer = models.CharField(_("customer"), max_length=300, blank=True)
    tested_on = models.DateField(_("tested on"))
    remarks = models.TextField(_("remarks"), max_length=5000, blank=True)
    # The text of each typed decimal, by input, so that 2.770 stays 2.770.
    entries = models.JSONField(default=dict, blank=True, editable=False)
    # The chosen instrument's id, by role.
    instruments = models.JSONField(default=dict, blank=True, editable=False)
    # The id of the approved budget chosen for each link.
    links = models.JSONField(default=dict, blank=True, editable=False)
    confirmed = models.JSONField(default=list, blank=True)
    # Why the test stands although a check failed, by the check's name.
    deviations = models.JSONField(default=dict, blank=True)
    # The ids of the files that readings were taken from.
    uploads = models.JSONField(default=list, blank=True, editable=False)
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT, editable=False)
    revision = models.PositiveIntegerField(default=0, editable=False)
    form_token = models.UUIDField(
        null=True, unique=True, editable=False, help_text="Makes a form sent twice one budget."
    )
    author = models.ForeignKey(User, models.PROTECT, related_name="+", editable=False)
    contributors = models.ManyToManyField(User, related_name="+", editable=False)
    evaluation = models.OneToOneField("Evaluation", models.PROTECT, null=True, related_name="+", editable=False)
    changed_at = models.DateTimeField(auto_now=True)

    frozen_when = "OLD.status = 'approved'"

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["laboratory", "number"], name="one_budget_per_number")]
        indexes = [models.Index(fields=["laboratory", "status", "-id"])]

    def __str__(self) -> str:
        return f"{self.number} · {self.item}"

    def get_absolute_url(self) -> str:
        return reverse("budgets:detail", args=[self.pk])

    @property
    def is_editable(self) -> bool:
        return self.status in (self.Status.DRAFT, self.Status.RETURNED)


class Evaluation(LaboratoryRecord):
    """One frozen state of a budget, and its result. All are JSON text, which keeps its order and its digest."""

    budget = models.ForeignKey(Budget, models.PROTECT, related_name="evaluations")
    budget_file = models.TextField()
    record_text = models.TextField(help_text="What a report says about the test beside the numbers.")
    result_text = models.TextField(blank=True)
    statement = models.TextField(blank=True, help_text="Of the first output, for lists.")
    certificates = models.ManyToManyField(Certificate, related_name="evaluations")
    sources = models.ManyToManyField("self", symmetrical=False, related_name="dependants")
    job = models.OneToOneField(Job, models.PROTECT, related_name="evaluation")
    created_at = models.DateTimeField(auto_now_add=True)

    frozen_when = "OLD.result_text <> ''"

    def __str__(self) -> str:
        return f"{self.budget.number}, {self.created_at:%Y-%m-%d %H:%M}"

    @cached_property
    def record(self) -> dict[str, Any]:
        return dict(json.loads(self.record_text))

    @cached_property
    def result(self) -> Result:
        result: Result = json.loads(self.result_text)
        return result

    @property
    def failed_checks(self) -> list[str]:
        return [check["name"] for check in (*self.result["checks"], *self.record["checks"]) if not check["passed"]]

    @property
    def unexplained_failures(self) -> list[str]:
        return [name for name in self.failed_checks if not self.record["deviations"].get(name)]

    @property
    def digest(self) -> str:
        """What an approval signs."""
        return sha256("\n".join(sha256(text) for text in (self.budget_file, self.record_text, self.result_text)))


class Review(LaboratoryRecord):
    """A quality manager's decision on one evaluation: signed if approved, with a comment if returned."""

    budget = models.ForeignKey(Budget, models.PROTECT, related_name="reviews")
    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="reviews")
    reviewer = models.ForeignKey(User, models.PROTECT, related_name="+")
    signature = models.OneToOneField(Signature, models.PROTECT, null=True, related_name="+")
    comment = models.TextField(blank=True)
    at = models.DateTimeField(auto_now_add=True)

    frozen_when = "TRUE"

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["budget"], condition=models.Q(signature__isnull=False), name="one_approval_per_budget"
            )
        ]

    def __str__(self) -> str:
        return f"{self.budget.number}: {self.reviewer}"
