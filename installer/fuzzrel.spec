# PyInstaller's recipe: one folder with both programs. Run it through `bootstrap.py bundle`.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files

sys.path.insert(0, SPECPATH)
import bundled_notices

ROOT = Path(SPECPATH).parent
RESOURCES = ROOT / "resources" / "fuzzrel_resources"
DATA = [(path, Path("fuzzrel_resources") / path.parent.relative_to(RESOURCES)) for path in RESOURCES.rglob("*.*") if path.suffix not in (".py", ".pyc")]
DATA += [(path, Path("fuzzrel_resources") / path.parent.relative_to(ROOT)) for path in (ROOT / "docs").rglob("*.*") if path.suffix in (".md", ".png")]
DATA += collect_data_files("scipy.stats", includes=["*.npz"])
# What the libraries import only for features that FuzzRel does not use.
UNUSED = ["tkinter", "matplotlib", "pandas", "IPython", "pytest", "hypothesis", "mypy", "setuptools", "numba", "sympy", "PIL", "rich", "pygments", "readline"]

parts, modules, binaries = [], set(), set()
for name, script, is_console in (("fuzzrel-gui", "fuzzrel_gui/__main__.py", False), ("fuzzrel", "engine/fuzzrel/__main__.py", True)):
    found = Analysis(
        [str(ROOT / script)],
        pathex=[str(ROOT), str(ROOT / "engine"), str(ROOT / "resources")],
        datas=[(str(source), str(folder)) for source, folder in DATA],
        hiddenimports=["scipy.optimize", "scipy.special", "scipy.stats.qmc"],  # SciPy imports them on first use
        excludes=UNUSED,
    )
    # Only one of QtAwesome's fonts is used.
    found.datas = [entry for entry in found.datas if Path(entry[0]).parent != Path("qtawesome/fonts") or "materialdesignicons6" in entry[0]]
    modules |= {entry[0] for entry in found.pure}
    binaries |= {entry[1] for entry in found.binaries}
    parts += [EXE(PYZ(found.pure), found.scripts, exclude_binaries=True, name=name, console=is_console), found.binaries, found.datas]
NOTICES = Path(workpath, "NOTICES.txt")
bundled_notices.write(NOTICES, modules, binaries)
folder = COLLECT(*parts, [("fuzzrel_resources/NOTICES.txt", str(NOTICES), "DATA")], name="fuzzrel")
if sys.platform == "darwin":
    PROJECTS = {"CFBundleTypeName": "FuzzRel project", "CFBundleTypeExtensions": ["fuzzrel"], "CFBundleTypeRole": "Editor"}
    BUNDLE(folder, name="FuzzRel.app", info_plist={"CFBundleDocumentTypes": [PROJECTS]})
