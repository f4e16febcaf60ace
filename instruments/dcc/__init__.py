"""Digital calibration certificates (DCC 3.x). This package needs no database and imports no Django."""

from instruments.dcc.choices import Choice, Proposal, propose
from instruments.dcc.document import Document, read_document
from instruments.dcc.markup import DccError

__all__ = ["Choice", "DccError", "Document", "Proposal", "propose", "read_document"]
