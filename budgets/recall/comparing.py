"""An old result beside a new one."""

from typing import Any

from django.utils.translation import gettext as _

from budgets.presenting.claims import outcome_name, outcome_of
from labuncert.engine import Result


def compared(old: Result, new: Result, states: str) -> dict[str, Any]:
    """Each output (of a series, the element that moved most), and each verdict that changed."""
    outputs: dict[str, dict[str, Any]] = {}
    for name, before in old["outputs"].items():
        after = new["outputs"][name]
        shift = (after["value"] - before["value"]) / before["U"] if before["U"] else 0.0
        row = {"name": name, "old": before["statement"], "new": after["statement"], "shift": shift}
        base = name.partition("[")[0]
        outputs[base] = max(outputs.get(base, row), row, key=lambda each: abs(each["shift"]))
    was, now = _verdicts(old, states), _verdicts(new, states)
    changed = [
        {"name": name, "old": was.get(name, "–"), "new": now.get(name, "–")}
        for name in was | now
        if was.get(name) != now.get(name)
    ]
    return {"outputs": list(outputs.values()), "verdicts": changed}


def _verdicts(result: Result, states: str) -> dict[str, str]:
    checks = {check["name"]: _("passed") if check["passed"] else _("failed") for check in result["checks"]}
    judged = {name: output for name, output in result["outputs"].items() if "conformity" in output}
    return checks | {
        _("Conformity of %(name)s") % {"name": name}: outcome_name(outcome_of(output, states))
        for name, output in judged.items()
    }
