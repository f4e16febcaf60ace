"""What a backup says about itself. Later releases must go on reading every format that was ever written."""

import json
from dataclasses import asdict, dataclass
from pathlib import PureWindowsPath
from typing import Any

FORMAT = "labuncert backup"
FORMAT_VERSION = 1
MANIFEST = "manifest.json"
# Members under this prefix are the data folder's files.
FILES = "data/"


class BackupError(Exception):
    """A backup cannot be made or restored. The message is for the user."""


@dataclass(frozen=True)
class Table:
    columns: list[str]
    rows: int
    last_id: int
    """The highest ever given out, or 0. The trail may still name a deleted row by it."""


@dataclass(frozen=True)
class Manifest:
    release: str
    made_at: str
    migrations: list[str]
    """Each as `app.name`."""
    tables: dict[str, Table]
    checksums: dict[str, str]
    """SHA-256 of every other member."""

    @property
    def files(self) -> list[str]:
        return [name.removeprefix(FILES) for name in self.checksums if name.startswith(FILES)]

    @property
    def summary(self) -> str:
        return f"{sum(table.rows for table in self.tables.values()):,} rows and {len(self.files):,} files"

    def encoded(self) -> bytes:
        return json.dumps({"format": FORMAT, "format_version": FORMAT_VERSION} | asdict(self), indent=1).encode()


def table_member(table: str) -> str:
    return f"tables/{table}.jsonl"


def damaged(reason: str) -> BackupError:
    return BackupError(f"The backup is damaged: {reason}. Use another copy.")


def from_newer_release(release: object, sign: str) -> BackupError:
    return BackupError(
        f"The backup is from a newer release of labuncert ({release}): {sign}. Install that release or a later one."
    )


def check_name(name: str) -> None:
    parts = name.replace("\\", "/").split("/")
    if "\0" in name or any(part in ("", ".", "..") or PureWindowsPath(part).drive for part in parts):
        raise BackupError(f"A backup cannot hold the path {name!r}, which could lead out of the data folder.")


def read_manifest(content: bytes) -> Manifest:
    try:
        data = json.loads(content)
        if data["format"] != FORMAT:
            raise ValueError
        if _typed(data["format_version"], int) > FORMAT_VERSION:
            raise from_newer_release(data.get("release"), f"it has format {data['format_version']}")
        manifest = Manifest(
            release=_typed(data["release"], str),
            made_at=_typed(data["made_at"], str),
            migrations=_texts(data["migrations"]),
            tables={
                name: Table(_texts(table["columns"]), _typed(table["rows"], int), _typed(table["last_id"], int))
                for name, table in data["tables"].items()
            },
            checksums={name: _typed(checksum, str) for name, checksum in data["checksums"].items()},
        )
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise damaged("its manifest cannot be read") from None
    for name in manifest.checksums:
        check_name(name)
    if {name for name in manifest.checksums if not name.startswith(FILES)} != set(map(table_member, manifest.tables)):
        raise damaged("its tables are not those that it has checksums for")
    return manifest


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError
    return value


def _texts(values: Any) -> list[str]:
    return [_typed(value, str) for value in _typed(values, list)]
