"""An empty installation, set up in the browser alone."""

from django.utils import timezone

from tests.laboratory import PASSWORD
from tests.processes import serving


def register(visitor, code, kind, unit, results):
    today = timezone.localdate().isoformat()
    visitor.follow("Instruments", "Register an instrument")
    visitor.fill({"Code": code, "Name": f"The {kind}", "Kind": kind, "Unit of its readings": unit})
    visitor.look("instrument-form")
    visitor.press("Save")
    visitor.follow("Add a certificate")
    visitor.fill(
        {
            "Certificate number": f"C-{code}",
            "Issued by": "A calibration laboratory",
            "Calibrated on": "2020-01-01",
            "Valid until": today,
            **results,
        }
    )
    visitor.look("certificate-form")
    visitor.press("Save")
    visitor.press("Release for use")
    visitor.sees("Released by")
    visitor.look("certificate")


def test_from_an_empty_installation_to_a_first_result(visitor, tmp_path):
    page = visitor.page
    with serving(tmp_path / "data", "serve") as server:
        page.goto(server.address)
        visitor.fill(
            {
                "Laboratory": "Fire testing",
                "User name": "admin",
                "Full name": "The administrator",
                "Password": PASSWORD,
                "Password again": PASSWORD,
            }
        )
        visitor.look("set-up")
        visitor.press("Create")
        visitor.look("first-steps")
        visitor.follow("Add people")
        for username, role in (("tech", "Technician"), ("quality", "Quality manager")):
            visitor.follow("Add a person")
            visitor.fill({"User name": username, "Full name": f"The {role.lower()}", "First password": PASSWORD})
            page.get_by_label(role, exact=True).check()
            visitor.look("person-form")
            visitor.press("Save")

        visitor.sign_in(server, "tech", PASSWORD)
        visitor.follow("Adopt a method")
        page.get_by_role("row", name="Gross heat of combustion").get_by_role("button", name="Adopt").first.click()
        visitor.sees("Adopted as a draft")

        visitor.sign_in(server, "quality", PASSWORD)
        visitor.follow("Gross heat of combustion, v1")
        visitor.fill({"Your password": PASSWORD})
        visitor.look("method")
        visitor.press("Approve")
        capacity = {
            "Quantity 1": "heat capacity",
            "Value 1": "10 048",
            "Unit 1": "J/K",
            "Expanded uncertainty 1": "42",
            "k 1": "2",
        }
        register(visitor, "K1", "calorimeter", "K", capacity)
        register(
            visitor, "B1", "balance", "g", {"Expanded uncertainty of a reading": "0,00014", "Coverage factor k": "2"}
        )
        visitor.follow("B1 · The balance", "Add a component")
        visitor.fill({"Name": "linearity", "Size": "0,0001"})
        visitor.look("component-form")
        visitor.press("Save")
        visitor.look("instrument")

        visitor.sign_in(server, "tech", PASSWORD)
        visitor.follow("New test", "Gross heat of combustion")
        visitor.fill({"Item tested": "Resin", "Mass of the specimen": "1,0021", "Corrected temperature rise": "2,762"})
        visitor.press("Save and evaluate")
        # LNEC 168/2008, Table 6: (27.7 ± 0.4) MJ/kg.
        visitor.sees("Monte Carlo 95 % interval", "(27.71 ± 0.3")
        page.set_viewport_size({"width": 768, "height": 1024})
        visitor.look("result-tablet")
