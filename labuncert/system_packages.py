"""The system packages that pip cannot install: Pango for PDFs, and Chromium for the browser tests.

`python -m labuncert.system_packages [pango] [chromium]` installs those that are missing, or says how.
"""

import os
import shlex
import shutil
import subprocess
import sys

_PACKAGES = {
    "pango": {
        "apt-get": ["libpango-1.0-0", "libpangoft2-1.0-0", "libharfbuzz-subset0", "fonts-dejavu-core"],
        "brew": ["pango"],
        "dnf": ["pango", "dejavu-sans-fonts"],
        "pacman": ["pango", "ttf-dejavu"],
        "apk": ["pango", "font-dejavu"],
    },
    "chromium": {
        "apt-get": ["chromium"],
        "brew": ["--cask", "google-chrome"],
        "dnf": ["chromium"],
        "pacman": ["chromium"],
        "apk": ["chromium"],
    },
}
_INSTALL = {"apt-get": ["install", "-y"], "brew": ["install"], "dnf": ["install"], "pacman": ["-S"], "apk": ["add"]}
_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)


def find_chromium() -> str | None:
    return os.environ.get("LABUNCERT_CHROMIUM") or next(filter(None, map(shutil.which, _BROWSERS)), None)


def is_installed(need: str) -> bool:
    if need == "chromium":
        return find_chromium() is not None
    # In a process of its own, which sees a library that was installed a moment ago.
    return subprocess.run([sys.executable, "-c", "import weasyprint"], capture_output=True).returncode == 0


def _install_command(need: str) -> list[str] | None:
    manager = next(filter(shutil.which, _INSTALL), None)
    if manager is None:
        return None
    as_root = [] if manager == "brew" or os.geteuid() == 0 else ["sudo"]
    return [*as_root, manager, *_INSTALL[manager], *_PACKAGES[need][manager]]


def advice(need: str) -> str:
    purpose = "Pango, which draws the PDFs," if need == "pango" else "Chromium, which the browser tests drive,"
    if command := _install_command(need):
        return f"{purpose} is missing. Install it with:\n    {shlex.join(command)}"
    if need == "pango":
        return f"{purpose} is missing. Install Pango 1.44 or later; on Windows, MSYS2's mingw-w64-x86_64-pango."
    return f"{purpose} is missing. Install Chromium or Chrome, or set LABUNCERT_CHROMIUM to its path."


def install(need: str) -> bool:
    command = _install_command(need) or []
    if not {"apt-get", "brew"} & set(command) or not shutil.which(command[0]):
        return False
    print(f"Installing {need}: {shlex.join(command)}", flush=True)
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    if "apt-get" in command:
        subprocess.run([*command[: command.index("apt-get") + 1], "update", "-qq"], env=environment)
    subprocess.run(command, env=environment)
    return is_installed(need)


if __name__ == "__main__":
    for wanted in sys.argv[1:]:
        if not is_installed(wanted) and not install(wanted):
            sys.exit(advice(wanted))
