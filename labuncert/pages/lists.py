"""Search and paging, the same on every list."""

from typing import TypeVar

from django.core.paginator import Page, Paginator
from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest

Record = TypeVar("Record", bound=Model)

_PAGE_LENGTH = 50


def searched(request: HttpRequest, records: QuerySet[Record], *fields: str) -> QuerySet[Record]:
    """The records in which every word of ?q= stands in some field."""
    for word in request.GET.get("q", "")[:200].replace("\0", "").split()[:10]:
        records = records.filter(Q(*((f"{field}__icontains", word) for field in fields), _connector=Q.OR))
    return records


def page_of(request: HttpRequest, records: QuerySet[Record]) -> Page[Record]:
    return Paginator(records, _PAGE_LENGTH).get_page(request.GET.get("page"))
