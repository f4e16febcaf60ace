"""Sent inside the change's transaction, for the apps whose records rest on a certificate."""

from django.dispatch import Signal

# With `certificate`, `reason` and `actor`.
certificate_withdrawn = Signal()
# With `certificate` (the one in force until then), `finding` (the new one) and `actor`.
found_out_of_tolerance = Signal()
# With `certificate` and `actor`.
certificate_released = Signal()
