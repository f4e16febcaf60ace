from labuncert.accounts.services.laboratories import (
    create_laboratory,
    next_number,
    set_up_installation,
    update_laboratory,
)
from labuncert.accounts.services.passwords import sign
from labuncert.accounts.services.people import add_person, set_active, set_email, set_roles

__all__ = [
    "add_person",
    "create_laboratory",
    "next_number",
    "set_active",
    "set_email",
    "set_roles",
    "set_up_installation",
    "sign",
    "update_laboratory",
]
