"""The four materials of LNEC report 168/2008, one in each state of the workflow.

Readings are from its Tables 5 and 8, the balance and the heat capacity from its Table 4. The
certificates' numbers and dates are made up.
"""

from datetime import timedelta

from django.utils import timezone

from budgets.models import Budget
from budgets.services import entry, methods, review
from demo.laboratory import Demonstration, DemonstrationError, wait_for_jobs
from instruments import services as instruments
from instruments.models import Certificate, Instrument, UncertaintyComponent

_SOURCE = "LNEC 168/2008, Table 4"
_BALANCE_LIMITS = {
    "repeatability": "0.00007",
    "linearity": "0.0001",
    "resolution": "0.00005",
    "eccentricity": "0.0001",
    "reversibility": "0.00005",
}
_CORRECTIONS = {"Q_wire": "63", "Q_HNO3": "42", "PCS_acid": "26386"}
MATERIALS = {
    # Table 5 misprints the acid as 0.4646 g; Table 8 has the mass that gives the published result.
    "Rock wool": {"m": "0.5093", "m_acid": "0.4946", "dT": "1.345"},
    "Resin R192": {"m": "1.0021", "dT": "2.762"},
    "Plastic paint": {"m": "1.0029", "dT": "0.810"},
    "Filter paper": {"m": "0.1913", "dT": "0.315"},
}


def _instrument(
    demo: Demonstration, code: str, name: str, kind: str, unit: str, age: int, **results: object
) -> Instrument:
    instrument = instruments.save_instrument(
        Instrument(laboratory=demo.laboratory),
        actor=demo.manager,
        code=code,
        name=name,
        kind=kind,
        unit=unit,
        location="Fire testing",
    )
    day = timezone.localdate() - timedelta(days=age)
    certificate = instruments.save_certificate(
        Certificate(instrument=instrument),
        actor=demo.technician,
        number=f"DEMO-{code}-{day.year}",
        issuer="Demonstration calibration service",
        calibrated_on=day,
        valid_until=day + timedelta(days=365),
        **results,
    )
    instruments.release_certificate(certificate, actor=demo.manager)
    return instrument


def add_instruments(demo: Demonstration) -> dict[str, int]:
    balance = _instrument(demo, "BAL-01", "Analytical balance", "balance", "g", 60, expanded="0.00014", k="2")
    for name, limit in _BALANCE_LIMITS.items():
        instruments.save_component(
            UncertaintyComponent(instrument=balance), actor=demo.manager, name=name, size=limit, origin=_SOURCE
        )
    _instrument(demo, "BAL-02", "Spare balance", "balance", "g", 400, expanded="0.0002", k="2")
    capacity = {"quantity": "heat capacity", "value": "10048", "unit": "J/K", "expanded": "42", "k": "2", "dof": ""}
    calorimeter = _instrument(
        demo, "CAL-01", "Isoperibol bomb calorimeter", "calorimeter", "K", 30, certified_values=[capacity]
    )
    return {"balance": balance.pk, "calorimeter": calorimeter.pk}


def fill(demo: Demonstration) -> None:
    chosen = add_instruments(demo)
    version = methods.adopt_method("gross-heat-of-combustion", actor=demo.technician, laboratory=demo.laboratory)
    methods.approve_method(version, actor=demo.manager, password=demo.manager_password, digest=version.digest)
    version.method.refresh_from_db()
    budgets = [
        entry.save_budget(
            Budget(laboratory=demo.laboratory, method_version=version),
            actor=demo.technician,
            changes={
                "item": item,
                "item_reference": f"S-{number:03}",
                "customer": "Demonstration customer",
                "tested_on": timezone.localdate() - timedelta(days=5 - number),
                "remarks": "Readings published in LNEC report 168/2008, Tables 5 and 8.",
                "entries": readings | _CORRECTIONS,
                "instruments": chosen,
            },
        )
        for number, (item, readings) in enumerate(MATERIALS.items(), start=1)
    ]
    wait_for_jobs()
    rock_wool, resin, paint, _draft = budgets
    digests = {budget: _digest(budget) for budget in (rock_wool, resin, paint)}
    for budget, digest in digests.items():
        review.submit_budget(budget, actor=demo.technician, digest=digest)
    review.approve_budget(rock_wool, actor=demo.manager, password=demo.manager_password, digest=digests[rock_wool])
    review.return_budget(
        paint, actor=demo.manager, comment="Please say in the remarks whether the combustion was complete."
    )


def _digest(budget: Budget) -> str:
    evaluation = budget.evaluations.latest("pk")
    if evaluation.job.has_failed:
        raise DemonstrationError(evaluation.job.error)
    return evaluation.digest
