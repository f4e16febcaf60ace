from django.dispatch import Signal

# Sent inside the transaction that makes it, with `laboratory` and `actor`.
laboratory_created = Signal()
