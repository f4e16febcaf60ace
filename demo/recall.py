"""A balance that drifted until a calibration found it out of tolerance. All its figures are made up."""

from datetime import timedelta

from django.utils import timezone

from demo.examples import Examples
from demo.laboratory import Demonstration
from instruments.models import Instrument, LogEntry
from instruments.services import equipment

_CODE = "BAL-03"
_LOADS = ("2", "10", "20", "50")


def _points(*errors: str) -> list[dict[str, str]]:
    return [
        {"reading": load, "value": error, "expanded": "0.004", "k": "2"}
        for load, error in zip(_LOADS, errors, strict=True)
    ]


def fill(demo: Demonstration, examples: Examples) -> None:
    if Instrument.objects.filter(laboratory=demo.laboratory, code=_CODE).exists():
        return
    rounding = {"name": "display", "size_kind": "resolution", "size": "0.01"}
    balance = examples.register(
        _CODE, components=[rounding], name="Top-pan balance", kind="balance", unit="g", tolerance="0.05"
    )
    examples.certify(balance, 1050, stated_as="error", points=_points("0.000", "0.002", "0.003", "0.008"))
    examples.certify(balance, 700, stated_as="error", points=_points("0.001", "0.004", "0.009", "0.019"))
    examples.certify(balance, 350, stated_as="error", points=_points("0.002", "0.008", "0.014", "0.033"))
    today = timezone.localdate()
    day = today - timedelta(days=30)
    instruments = {"balance": balance.pk, "cylinder": examples.instrument("AG-C2").pk}
    dye = examples.approve(
        examples.draft(
            "aggregates-dye-solution", item="Dye solution, last month's batch", tested_on=day, instruments=instruments
        )
    )
    examples.approve(
        examples.draft(
            "aggregates-methylene-blue", item="Sand from the north pit", tested_on=day, links={"dye": dye.pk}
        )
    )
    found, left = _points("0.031", "0.152", "0.301", "0.748"), _points("0.000", "0.001", "0.001", "0.003")
    examples.certify(balance, 5, stated_as="error", as_found=found, points=left)
    check = {
        "kind": LogEntry.Kind.CHECK_PASSED,
        "day": today - timedelta(days=4),
        "next_due": today + timedelta(days=10),
    }
    equipment.add_log_entry(
        balance, actor=demo.technician, description="The 20 g weight read 20.00 g after the adjustment.", **check
    )
