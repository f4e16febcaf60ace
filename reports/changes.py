"""What an amendment changed (ISO/IEC 17025, 7.8.8.1)."""

from collections.abc import Iterator

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from budgets.models import PARTICULARS, Budget, Review
from budgets.presenting import present_review
from budgets.presenting.readings import typed_texts

_MOST_CHANGES = 60


def _facts(review: Review) -> Iterator[tuple[str, str]]:
    shown = present_review(review)
    record = shown.record
    for item in [*shown.scalars, *(element for series in shown.series for element in series.elements)]:
        name = ", ".join(
            filter(None, (item.output["label"] or item.name, item.heading or item.name if "[" in item.name else ""))
        )
        yield name, item.claim
        if item.verdict:
            yield (
                _("Conformity of %(name)s") % {"name": name},
                f"{item.verdict.name} ({item.verdict.limits}; {item.verdict.rule})",
            )
            yield _("Specification"), item.verdict.conformity["specification"]
    for field in Budget._meta.concrete_fields:
        if field.name in PARTICULARS:
            yield capfirst(str(field.verbose_name)), record[field.name]
    yield _("Method"), f"{record['method']['title']}, v{record['method']['version']}"
    for name, text in typed_texts(record).items():
        yield _("Reading %(name)s") % {"name": name}, text
    for used in record["instruments"]:
        yield used["role"], ", ".join(filter(None, (used["code"], used.get("number"))))
    for link in record["links"]:
        yield link["label"], link["number"]
    for obstacle in record["obstacles"]:
        yield _("Concession: %(text)s") % obstacle, obstacle["concession"]["reason"]
    for check in shown.checks:
        yield check.name, _("passed") if check.passed else f"{_('failed')}: {check.deviation}"


def changes_between(old: Review, new: Review) -> list[dict[str, str]]:
    before, after = dict(_facts(old)), dict(_facts(new))
    changes = [
        {"what": what, "old": before.get(what, ""), "new": after.get(what, "")}
        for what in after | before
        if before.get(what, "") != after.get(what, "")
    ]
    if len(changes) > _MOST_CHANGES:
        more = _("%(count)d further changes; the embedded files of the two reports hold them all") % {
            "count": len(changes) - _MOST_CHANGES
        }
        changes[_MOST_CHANGES:] = [{"what": more, "old": "", "new": ""}]
    return changes
