"""The built-in methods: one definition file each."""

from functools import cache
from pathlib import Path


@cache
def library() -> dict[str, str]:
    """Each definition's text, by key."""
    return {file.stem: file.read_text(encoding="utf-8") for file in sorted(Path(__file__).parent.glob("*.toml"))}
