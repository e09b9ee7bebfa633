"""Wraps the bundle in a .deb, with a menu entry, an icon and the file type."""

import platform
import runpy
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

_CONTROL = """\
Package: fuzzrel
Version: {version}
Architecture: {architecture}
Maintainer: The FuzzRel project
Section: science
Priority: optional
Installed-Size: {size}
Depends: libc6 (>= {libc}), {packages}
Description: System reliability from vague data
 Draw a block diagram, describe its components with fuzzy or random data,
 and export a report of the reliability band.
"""


def build(root: Path, bundle: Path, packages: Iterable[str]) -> Path:
    version = runpy.run_path(str(root / "engine/fuzzrel/version.py"))["__version__"]
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    package = bundle.with_name(f"fuzzrel_{version}_{architecture}.deb")
    with tempfile.TemporaryDirectory() as scratch:
        tree = Path(scratch, "tree")
        shutil.copytree(bundle, tree / "opt/fuzzrel", symlinks=True)
        for source, target in (
            ("installer/fuzzrel.desktop", "applications/fuzzrel.desktop"),
            ("installer/fuzzrel-mime.xml", "mime/packages/fuzzrel.xml"),
            ("resources/fuzzrel_resources/fuzzrel.svg", "icons/hicolor/scalable/apps/fuzzrel.svg"),
        ):
            (tree / "usr/share" / target).parent.mkdir(parents=True)
            shutil.copyfile(root / source, tree / "usr/share" / target)
        for folder in ("usr/bin", "usr/share/doc/fuzzrel", "DEBIAN"):
            (tree / folder).mkdir(parents=True)
        shutil.copyfile(next(bundle.rglob("fuzzrel_resources/NOTICES.txt")), tree / "usr/share/doc/fuzzrel/copyright")
        for program in ("fuzzrel", "fuzzrel-gui"):
            (tree / "usr/bin" / program).symlink_to(f"/opt/fuzzrel/{program}")
        size = sum(path.lstat().st_size for path in tree.rglob("*")) // 1024
        fields = {"version": version, "architecture": architecture, "size": size, "libc": platform.libc_ver()[1]}
        (tree / "DEBIAN/control").write_text(_CONTROL.format(packages=", ".join(packages), **fields))
        subprocess.run(["chmod", "-R", "u=rwX,go=rX", tree], check=True)
        subprocess.run(["dpkg-deb", "--root-owner-group", "-Zgzip", "--build", tree, package], check=True)
    return package
