"""Private keys as files in the data folder, encrypted under the installation's secret."""

import base64
import secrets

from cryptography.fernet import Fernet, InvalidToken
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from labuncert.storage import write_once
from reports.sealing.credentials import PrivateKey
from reports.sealing.models import SealKey


class SealError(Exception):
    """A report cannot be sealed. The message is for the user."""


def _cipher() -> Fernet:
    # The secret is random, so it needs no slow derivation as a password would.
    return Fernet(base64.urlsafe_b64encode(salted_hmac("reports.sealing", "private keys", algorithm="sha256").digest()))


def store_private_key(key: SealKey, private_key: PrivateKey) -> None:
    # A new name each time, so that uploading a key again replaces a file that can no longer be opened.
    key.file_name = f"{key.fingerprint[:16]}-{secrets.token_hex(8)}.key"
    write_once(
        key.path, _cipher().encrypt(private_key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
    )


def private_key_of(key: SealKey) -> bytes:
    """In PKCS#8 DER."""
    try:
        return _cipher().decrypt(key.path.read_bytes())
    except FileNotFoundError:
        fault = _("The file of the laboratory's seal key is missing.")
    except OSError as error:
        fault = _("The file of the laboratory's seal key cannot be read: %(reason)s.") % {"reason": error.strerror}
    except InvalidToken:
        fault = _("The file of the laboratory's seal key is damaged, or the installation's secret has changed.")
    raise SealError(fault + " " + _("Restore the data folder from a backup, or replace the key."))
