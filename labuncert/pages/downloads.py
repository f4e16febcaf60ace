from django.http import HttpResponse
from django.utils.http import content_disposition_header


def download(content: bytes | str, name: str, content_type: str) -> HttpResponse:
    """Always an attachment, so that no browser shows a stored file as a page of this site."""
    return HttpResponse(content, content_type, headers={"Content-Disposition": content_disposition_header(True, name)})
