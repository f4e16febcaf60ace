from django.dispatch import Signal

# Sent inside the approval's transaction, with `review`.
budget_approved = Signal()
