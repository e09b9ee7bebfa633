"""Writes the licence notices of everything that PyInstaller puts in the bundle."""

import shutil
import subprocess
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from fuzzrel_resources.notices import python_libraries, written

# Qt's wheels and the icon font name these licences, but do not carry their texts.
_TEXTS = ("LGPL-3", "GPL-3", "Apache-2.0")
_COMMON_LICENCES = Path("/usr/share/common-licenses")


def write(target: Path, modules: Iterable[str], binaries: Iterable[str]) -> None:
    """`modules` are the bundled Python modules' names, and `binaries` the paths that its libraries came from."""
    owners = metadata.packages_distributions()
    libraries = {library for module in modules for library in owners.get(module.partition(".")[0], ())}
    # PyInstaller's start-up code is in both programs.
    texts = python_libraries((libraries | {"pyinstaller"}) - {"fuzzrel"}) | _system_libraries(binaries)
    cited = {path.name for path in _COMMON_LICENCES.glob("*") if any(str(path) in text for text in texts.values())}
    for name in sorted({*_TEXTS, *cited}):
        if (path := _COMMON_LICENCES / name).exists():
            texts[f"The text of {name}"] = path.read_text("utf-8")
        else:
            print(f"This system lacks the text of {name}. Add it to {target.name} before you pass the bundle on.")
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(written(texts), "utf-8")


def _system_libraries(binaries: Iterable[str]) -> dict[str, str]:
    """The copyright files of the Debian packages from which libraries were copied."""
    patterns = [f"*/{Path(path).name}" for path in binaries if path.startswith(("/lib", "/usr/lib"))]
    if not patterns or not shutil.which("dpkg"):
        return {}
    found = subprocess.run(["dpkg", "--search", *patterns], capture_output=True, text=True).stdout
    packages = sorted({line.partition(":")[0] for line in found.splitlines()})
    files = {package: Path("/usr/share/doc", package, "copyright") for package in packages}
    return {f"{name}, from Debian": path.read_text("utf-8", "replace") for name, path in files.items() if path.exists()}
