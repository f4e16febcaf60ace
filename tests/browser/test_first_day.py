"""An empty installation, set up in the browser alone."""

from django.utils import timezone

from tests.browser.conftest import Visitor
from tests.browser.signing_in import leave_idle, sign_in_with_code, turn_on_two_step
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


def enter_a_test_with_two_breaks(visitor, data_dir):
    """Each break is long enough to be signed out, and neither loses a reading."""
    codes = turn_on_two_step(visitor, PASSWORD)
    visitor.follow("Done", "New test", "Gross heat of combustion")
    visitor.fill({"Item tested": "Resin"})
    visitor.sees("Still needed")
    leave_idle(data_dir)
    visitor.fill({"Mass of the specimen": "1,0021"})
    visitor.sees("You have been signed out")
    visitor.look("signed-out")
    with visitor.page.expect_popup() as opened:
        visitor.follow("Sign in again in a new tab")
    tab = Visitor(opened.value)
    tab.sees("You were signed out")
    sign_in_with_code(tab, "tech", PASSWORD, codes[0])
    tab.sees("Latest reports")
    tab.page.close()

    visitor.fill({"Corrected temperature rise": "2,762"})
    visitor.sees("(27.71 ± 0.3")
    leave_idle(data_dir)
    visitor.press("Save and evaluate")
    visitor.sees("What you sent is kept")
    visitor.look("sign-in-after-idle")
    sign_in_with_code(visitor, "tech", PASSWORD, codes[1])
    visitor.sees("Not saved yet", "Resin", "1,0021")
    visitor.look("kept-form")
    visitor.press("Send it now")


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
        links = {}
        for username, role in (("tech", "Technician"), ("quality", "Quality manager")):
            visitor.follow("Invite a person")
            visitor.fill({"Full name": f"The {role.lower()}"})
            page.get_by_label(role, exact=True).check()
            visitor.look("invitation-form")
            visitor.press("Invite")
            links[username] = page.locator(".secret").inner_text()
            visitor.look("invitation-link")
            visitor.follow("Done")
        visitor.look("people")
        visitor.follow("Change")
        visitor.look("person")
        for username, link in links.items():
            page.context.clear_cookies()
            page.goto(link)
            visitor.fill({"User name": username, "Password": PASSWORD, "Password again": PASSWORD})
            visitor.look("join")
            visitor.press("Join")
            visitor.sees("Before the first test")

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
        enter_a_test_with_two_breaks(visitor, tmp_path / "data")
        # LNEC 168/2008, Table 6: (27.7 ± 0.4) MJ/kg.
        visitor.sees("95 % coverage interval of 27.3", "From Monte Carlo", "(27.71 ± 0.3")
        page.set_viewport_size({"width": 768, "height": 1024})
        visitor.look("result-tablet")
