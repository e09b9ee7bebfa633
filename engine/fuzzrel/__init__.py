"""System reliability from data too few or too vague for one exact number.

The names below are the public surface. Every submodule is internal and may change.
"""

from fuzzrel.analysis.run import system_band
from fuzzrel.api import analyze, compare, optimize
from fuzzrel.core.errors import ProjectError
from fuzzrel.project.file import load, save
from fuzzrel.version import __version__

__all__ = ["ProjectError", "__version__", "analyze", "compare", "load", "optimize", "save", "system_band"]
