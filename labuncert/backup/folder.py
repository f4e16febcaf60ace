"""The part of the data folder that a backup carries: all but the database and earlier backups."""

import os
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings
from django.db import connection

SECRET = "secret-key"
BACKUPS = "backups"


def is_carried(name: str) -> bool:
    """`name` is relative to the data folder."""
    databases = (settings.DATA_DIR / "labuncert.sqlite3", connection.settings_dict["NAME"])
    return not (
        name.split("/")[0] in (BACKUPS, "lost+found")
        or name.endswith(".part")
        or any(
            str(settings.DATA_DIR / name) == f"{database}{suffix}"
            for database in databases
            for suffix in ("", "-wal", "-shm", "-journal")
        )
    )


def carried_files(prefix: str = "") -> Iterator[str]:
    """Follows links, since `files` may be on another disk. What cannot be read is an error, never left out."""
    for child in sorted(os.listdir(settings.DATA_DIR / prefix)):
        if is_carried(name := prefix + child):
            path = Path(settings.DATA_DIR, name)
            if path.is_dir():
                yield from carried_files(name + "/")
            elif not (path.is_socket() or path.is_fifo()):
                yield name
