"""What each release wrote, in a folder named after it. Once a release is out, its folder never changes."""

from pathlib import Path

FOLDER = Path(__file__).parent
RELEASES = sorted(path.parent for path in FOLDER.glob("*/backup.zip"))
