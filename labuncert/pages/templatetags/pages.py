"""Tags and filters that every template has."""

import re
from functools import lru_cache
from threading import Lock
from typing import Any

import ziamath
from django import template
from django.db.models import Model
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from labuncert.audit.services import history_of
from labuncert.engine import figures
from labuncert.engine.syntax import parse_equation
from labuncert.engine.typeset import equation_mathml, split_symbol

register = template.Library()

for _filter in (
    figures.figure,
    figures.share,
    figures.degrees_of_freedom,
    figures.percentage,
    figures.coverage_factor,
    figures.distribution_name,
):
    register.filter(_filter)

# WeasyPrint draws plain paths, but not SVG 2's symbols.
ziamath.config.svg2 = False
# ziamath reads its font through one shared file position.
_typesetting = Lock()


@register.filter
@lru_cache(maxsize=1024)
def typeset(equation: str, size: int = 17) -> SafeString:
    """An equation as SVG, the same on a page and in a PDF."""
    with _typesetting:
        drawing = ziamath.Math(equation_mathml(parse_equation(equation)), size=size).svg()
    return format_html('<span class="equation" role="img" aria-label="{}">{}</span>', equation, mark_safe(drawing))


@register.filter
def symbol(name: str) -> SafeString:
    """The name of a quantity, with its subscript lowered."""
    parts = re.fullmatch(r"(\w+)(\[\d+\])?", name)
    if not parts:
        return format_html("{}", name)
    base, subscript = split_symbol(parts[1])
    lowered = format_html("<sub>{}</sub>", subscript) if subscript else ""
    return format_html("<var>{}</var>{}{}", base, lowered, parts[2] or "")


@register.filter
def grouped(number: int) -> str:
    """Thousands apart with a narrow space, which no reader takes for a decimal mark."""
    return f"{number:,}".replace(",", "\u202f")


@register.simple_tag
def status(value: str, label: str) -> SafeString:
    return format_html('<span class="status status-{}">{}</span>', value, label)


@register.inclusion_tag("audit/history.html")
def history(subject: Model) -> dict[str, Any]:
    return {"entries": history_of(subject)}
