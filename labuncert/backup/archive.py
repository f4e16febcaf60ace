"""The backup file: a ZIP archive whose manifest has a checksum for each member. Members are streamed."""

import hashlib
import lzma
import os
import tempfile
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

from labuncert.backup.manifest import MANIFEST, BackupError, Manifest, check_name, damaged, read_manifest

_BLOCK_BYTES = 1 << 20
# Room for some three million files.
_MOST_MANIFEST_BYTES = 500_000_000
# What zipfile raises on a changed byte depends on the field that it hits.
_UNREADABLE = (BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, RuntimeError, OverflowError)


def blocks(stream: IO[bytes]) -> Iterator[bytes]:
    while block := stream.read(_BLOCK_BYTES):
        yield block


class Writer:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self.checksums: dict[str, str] = {}

    def add(self, name: str, pieces: Iterable[bytes]) -> int:
        """Returns the number of pieces."""
        check_name(name)
        member, checksum, count = ZipInfo(name, time.localtime()[:6]), hashlib.sha256(), 0
        member.compress_type = ZIP_DEFLATED
        with self._archive.open(member, "w", force_zip64=True) as stream:
            for piece in pieces:
                stream.write(piece)
                checksum.update(piece)
                count += 1
        self.checksums[name] = checksum.hexdigest()
        return count


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The file appears whole or not at all, and only its owner can read it."""
    if os.path.lexists(path):
        raise BackupError(f"{path} already exists, and a backup replaces nothing. Give the name of a new file.")
    handle, temporary = tempfile.mkstemp(dir=path.parent, prefix="labuncert-", suffix=".part")
    try:
        with os.fdopen(handle, "wb") as stream:
            with ZipFile(stream, "w") as archive:
                yield Writer(archive)
            stream.flush()
            os.fsync(stream.fileno())
        # Not a link, as in `write_once`: removable disks and shares often have none.
        os.rename(temporary, path)
    finally:
        Path(temporary).unlink(missing_ok=True)


@contextmanager
def reading(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Gives the archive only after every member has matched its checksum."""
    try:
        stream = path.open("rb")
    except OSError as error:
        raise BackupError(f"{path} cannot be read: {error.strerror}.") from None
    with stream:
        try:
            archive = ZipFile(stream)
        except _UNREADABLE:
            raise BackupError(f"{path} is not a labuncert backup, or it is damaged or cut short.") from None
        with archive:
            if MANIFEST not in archive.namelist():
                raise BackupError(f"{path} is not a labuncert backup: it has no {MANIFEST}.")
            manifest = _manifest_of(archive)
            _check_members(archive, manifest)
            yield archive, manifest


def _manifest_of(archive: ZipFile) -> Manifest:
    if archive.getinfo(MANIFEST).file_size > _MOST_MANIFEST_BYTES:
        raise damaged("its manifest is too large")
    return read_manifest(b"".join(_content(archive, MANIFEST)))


def _check_members(archive: ZipFile, manifest: Manifest) -> None:
    # An archiver adds an entry for each folder when it packs the files again.
    names = {name for name in archive.namelist() if name != MANIFEST and not name.endswith("/")}
    if missing := manifest.checksums.keys() - names:
        raise damaged(f"{min(missing)!r} is missing")
    if unlisted := names - manifest.checksums.keys():
        raise damaged(f"{min(unlisted)!r} is not in its manifest")
    for name, expected in manifest.checksums.items():
        checksum = hashlib.sha256()
        for block in _content(archive, name):
            checksum.update(block)
        if checksum.hexdigest() != expected:
            raise damaged(f"{name!r} does not match its checksum")


def _content(archive: ZipFile, name: str) -> Iterator[bytes]:
    try:
        with archive.open(name) as stream:
            yield from blocks(stream)
    except _UNREADABLE:
        raise damaged(f"{name!r} cannot be read") from None
