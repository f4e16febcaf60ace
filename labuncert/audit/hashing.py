"""The hash of an entry. It imports no Django, so that exported entries can be checked anywhere."""

import json
from collections.abc import Mapping
from typing import Any

from labuncert.storage import sha256

# What a laboratory's first entry names as its predecessor.
ORIGIN = "0" * 64


def hash_of(exported: Mapping[str, Any]) -> str:
    """Of everything but the entry's own `hash`. Keys are sorted, since PostgreSQL stores them in its own order."""
    content = {key: value for key, value in exported.items() if key != "hash"}
    return sha256(json.dumps(content, sort_keys=True, separators=(",", ":")))
