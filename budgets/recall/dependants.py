"""Following the chain of results, up and down."""

from collections.abc import Iterable
from datetime import date

from budgets.models import Evaluation
from instruments.models import Certificate


def _closure(start: Iterable[int], relation: str) -> set[int]:
    found = newest = set(start)
    while newest:
        newest = set(Evaluation.objects.filter(**{f"{relation}__in": newest}).values_list("pk", flat=True)) - found
        found = found | newest
    return found


def resting_on(certificate: Certificate, after: date = date.min) -> set[int]:
    """The id of every evaluation that used the certificate for a test after a day, or a result that did."""
    direct = certificate.evaluations.filter(budget__tested_on__gt=after)
    return _closure(direct.values_list("pk", flat=True), "sources")


def beneath(evaluation: Evaluation) -> set[int]:
    """The ids of an evaluation and of all that it rests on."""
    return _closure([evaluation.pk], "dependants")
