"""The notices that the licences of FuzzRel's libraries require. They are read from the libraries themselves."""

import re
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from fuzzrel_resources import FOLDER

BUNDLED = FOLDER / "NOTICES.txt"
"""Only a bundle has this file. It is written when the bundle is built."""

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)

_PREFACE = """\
FuzzRel uses the libraries below, each under its own licence.

Qt, PySide6 and Shiboken6 are copyright The Qt Company Ltd. and other contributors, and are used unchanged under the \
GNU Lesser General Public License, version 3. They are separate files, which you may replace with your own builds. \
Their sources are at https://download.qt.io/official_releases/, and the licences of the code that Qt itself includes \
are at https://doc.qt.io/qt-6/licenses-used-in-qt.html.

The icons are Material Design Icons by Pictogrammers, under the Apache License, version 2.0."""


def notices() -> str:
    if BUNDLED.exists():
        return BUNDLED.read_text("utf-8")
    return written(python_libraries(_required_by("fuzzrel")))


def written(texts: dict[str, str]) -> str:
    sections = [f"{'=' * 72}\n{title}\n{'=' * 72}\n\n{text.strip()}" for title, text in texts.items()]
    return "\n\n".join([_PREFACE, *sections]) + "\n"


def python_libraries(names: Iterable[str]) -> dict[str, str]:
    """The licence texts of Python and of these installed libraries, by name and version."""
    texts = {}
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (path := Path(folder, "LICENSE.txt")).exists():
            texts[f"Python {sys.version.split()[0]}"] = path.read_text("utf-8", "replace")
    for name in sorted(names, key=str.lower):
        library = metadata.distribution(name)
        texts[f"{library.name} {library.version}"] = _licence_text(library)
    return texts


def _licence_text(library: metadata.Distribution) -> str:
    files = [file for file in library.files or () if _LICENCE_FILE.search(file.name)]
    texts = [Path(str(file.locate())).read_text("utf-8", "replace") for file in files if ".py" not in file.suffix]
    named = library.metadata.get_all("License-Expression") or library.metadata.get_all("License") or ["not stated"]
    return "\n\n".join(dict.fromkeys(texts)) or f"Licence: {named[0]}"


def _required_by(name: str) -> set[str]:
    """The installed libraries that it needs, directly or not. Optional extras are left out."""
    found: set[str] = set()
    pending = [name]
    while pending:
        try:
            library = metadata.distribution(pending.pop())
        except metadata.PackageNotFoundError:  # needed only on another system
            continue
        if library.name not in found:
            found.add(library.name)
            pending += [re.split(r"[^\w.-]", line)[0] for line in library.requires or () if "extra" not in line]
    return found - {name}
