"""What a sealed PDF holds: the time of its seal, and its embedded budgets and results."""

import io
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pyhanko.pdf_utils.generic import parse_pdf_date
from pypdf import PdfReader
from pypdf.errors import LimitReachedError

from labuncert.engine.errors import _, quoted
from reports.verifying.certificates import fingerprint
from reports.verifying.findings import VerificationError
from reports.verifying.signature import Seal

BUDGET, RESULT = ".budget.json", ".result.json"
# A signature does not cover the issuers' certificates that travel with it, so the catalogue lists their fingerprints.
CHAIN_ENTRY = "/LabuncertSealChain"
MOST_UNPACKED_BYTES = 200_000_000


@dataclass(frozen=True)
class Document:
    sealed_at: datetime
    files: dict[str, bytes]


def read_document(content: bytes, seal: Seal) -> Document:
    try:
        reader = PdfReader(io.BytesIO(content))
        if reader.is_encrypted:
            raise VerificationError(_("The PDF is encrypted. An issued report is never encrypted."))
        return Document(_sealed_at(reader.root_object, seal), _files(reader))
    except VerificationError:
        raise
    except (LimitReachedError, MemoryError):
        raise _too_large() from None
    except Exception:
        # The reader has no one exception for malformed input.
        raise VerificationError(_("The PDF is damaged and cannot be read.")) from None


def _sealed_at(catalogue: Any, seal: Seal) -> datetime:
    fields = [field.get_object() for field in catalogue["/AcroForm"]["/Fields"]]
    (signature,) = (field["/V"] for field in fields if field.get("/FT") == "/Sig" and "/V" in field)
    listed = catalogue[CHAIN_ENTRY] if CHAIN_ENTRY in catalogue else []  # noqa: SIM401 (get follows no reference)
    if signature["/ByteRange"] != seal.byte_range or sorted(listed) != sorted(map(fingerprint, seal.chain)):
        raise VerificationError(_("The seal itself was changed, or is not one that labuncert makes."))
    sealed_at = parse_pdf_date(str(signature["/M"]))
    if sealed_at.tzinfo is None:
        raise ValueError("no time zone")
    return sealed_at


def _files(reader: PdfReader) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    unpacked = 0
    for attachment in reader.attachment_list:
        # The name that a PDF viewer shows.
        name = str(attachment.alternative_name or attachment.name)
        if name in files:
            raise VerificationError(_("Two embedded files are named {name}.", name=quoted(name)))
        if name.endswith((BUDGET, RESULT)):
            files[name] = attachment.content
            unpacked += len(files[name])
            if unpacked > MOST_UNPACKED_BYTES:
                raise _too_large()
    return files


def _too_large() -> VerificationError:
    return VerificationError(_("The embedded files are too large to check."))
