"""A laboratory's logo, stored as a plain picture whatever was sent."""

import io
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from PIL import Image

from labuncert.storage import sha256, write_once

_LARGEST = (1200, 600)
_MOST_PIXELS = 40_000_000


def logo_path(digest: str) -> Path:
    return Path(settings.MEDIA_ROOT, "logos", f"{digest}.png")


def store_logo(content: bytes) -> str:
    """Returns its digest."""
    try:
        sent = Image.open(io.BytesIO(content), formats=("PNG", "JPEG"))
        if sent.width * sent.height > _MOST_PIXELS:
            raise ValueError
        picture = sent.convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError):
        raise ValidationError({"logo": _("Send a PNG or JPEG picture of up to 40 megapixels.")}) from None
    picture.thumbnail(_LARGEST)
    on_white, stream = Image.new("RGB", picture.size, "white"), io.BytesIO()
    on_white.paste(picture, mask=picture)
    on_white.save(stream, "PNG")
    digest = sha256(stream.getvalue())
    write_once(logo_path(digest), stream.getvalue())
    return digest
