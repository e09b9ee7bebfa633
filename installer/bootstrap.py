"""Sets FuzzRel up on a new machine, then runs, tests or bundles it. Needs only Python 3.11 or later."""

import argparse
import ctypes
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import debian_package

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
TOOLS = VENV / ("Scripts" if os.name == "nt" else "bin")
CONSTRAINTS = ROOT / "installer" / "constraints.txt"
EXAMPLES = ROOT / "resources" / "fuzzrel_resources" / "examples"

# What Qt loads from the system, and the Debian package that holds it.
LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}
FONT_PACKAGE = "fonts-dejavu-core"
TEST_PROGRAMS = {"xvfb-run": "xvfb", "xauth": "xauth", "pdftotext": "poppler-utils"}


def call(*words: str | Path, **environment: str) -> int:
    print("$", shlex.join(str(word).removeprefix(f"{ROOT}{os.sep}") for word in words), flush=True)
    return subprocess.call(words, cwd=ROOT, env=os.environ | environment)


def missing_packages(programs: dict[str, str]) -> list[str]:
    missing = [package for program, package in programs.items() if not shutil.which(program)]
    for library, package in LIBRARIES.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
        missing.append(FONT_PACKAGE)
    return missing


def install_system_packages(programs: dict[str, str]) -> None:
    packages = missing_packages(programs) if sys.platform == "linux" else []
    if not packages:
        return
    if not shutil.which("apt-get"):
        print(f"Qt may need your system's equivalents of these Debian packages: {' '.join(packages)}")
        return
    install = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages]
    sudo = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not sudo or (shutil.which("sudo") and subprocess.run([*sudo, "true"], capture_output=True).returncode == 0):
        call(*sudo, "apt-get", "update", "-qq")
        if call(*sudo, *install, DEBIAN_FRONTEND="noninteractive") == 0:
            return
    sys.exit(f"System packages are missing. Run this, then try again:\n\n  sudo apt-get install {' '.join(packages)}")


def install_project(extra: str) -> None:
    """Does nothing if the same requirements were installed before, so that later starts need no network."""
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()).hexdigest()
    stamp = VENV / f"installed-{extra or 'run'}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    if not any(TOOLS.glob("pip*")):
        try:
            venv.create(VENV, with_pip=True)
        except (SystemExit, subprocess.CalledProcessError):
            sys.exit("Python lacks venv. Run this, then try again:\n\n  sudo apt-get install python3-venv")
    pip = [str(TOOLS / "python"), "-m", "pip", "install", "-q", "--disable-pip-version-check"]
    if call(*pip, "-c", CONSTRAINTS, "-e", f".[{extra}]" if extra else "."):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(wanted)


def run(arguments: list[str]) -> int:
    install_system_packages({})
    install_project("")
    if arguments or sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        return subprocess.call([TOOLS / "fuzzrel-gui", *arguments])
    report = ROOT / "example-report.pdf"
    status = call(TOOLS / "fuzzrel-gui", EXAMPLES / "cooling-plant.fuzzrel", "--pdf", report)
    if status == 0:
        print(f"There is no display, so the report of an example was written instead: {report}")
    return status


def test(arguments: list[str]) -> int:
    install_system_packages(TEST_PROGRAMS)
    install_project("test")
    checks = [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"]]
    checks.append(["pytest", "-n", "2", *arguments])
    failed = [" ".join(check) for check in checks if call(TOOLS / check[0], *check[1:])]
    print(f"Failed: {', '.join(failed)}" if failed else "All checks passed.")
    return bool(failed)


def bundle_agrees() -> bool:
    """A data file that PyInstaller leaves behind can change results and raise nothing."""
    example = EXAMPLES / "gear-system.fuzzrel"
    outputs = [
        subprocess.run([folder / "fuzzrel", "analyze", example, "--json"], cwd=ROOT, stdout=subprocess.PIPE).stdout
        for folder in (TOOLS, ROOT / "dist" / "fuzzrel")
    ]
    return outputs[0] == outputs[1] != b""


def bundle(arguments: list[str]) -> int:
    install_system_packages({"objdump": "binutils"})
    install_project("bundle")
    if status := call(
        TOOLS / "pyinstaller", "--noconfirm", "--log-level", "WARN", *arguments, "installer/fuzzrel.spec"
    ):
        return status
    if not bundle_agrees():
        sys.exit("The bundled program's results differ from the checkout's, so no package was made.")
    print(f"The programs are in {ROOT / 'dist' / 'fuzzrel'}")
    if shutil.which("dpkg-deb"):
        package = debian_package.build(ROOT, ROOT / "dist" / "fuzzrel", [*LIBRARIES.values(), FONT_PACKAGE])
        print(f"The package is {package}")
    return 0


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("FuzzRel needs Python 3.11 or later.")
    commands = {"run": run, "test": test, "bundle": bundle}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=commands)
    parser.add_argument(
        "arguments", nargs=argparse.REMAINDER, help="passed on to the application, pytest or PyInstaller"
    )
    options = parser.parse_args()
    return commands[options.command](options.arguments)


if __name__ == "__main__":
    sys.exit(main())
