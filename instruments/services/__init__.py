"""Each function is one action: permission, row lock, change, audit entry."""

from labuncert.accounts.models import Role

KEEPERS = (Role.TECHNICIAN, Role.QUALITY_MANAGER)
