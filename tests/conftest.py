import os
import tempfile

from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# The tests already run side by side, so more threads would only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# No test, nor any program that one starts, may see the user's own recovery copies.
_data_folder = tempfile.TemporaryDirectory()
os.environ["FUZZREL_DATA_FOLDER"] = _data_folder.name

_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=60, derandomize=True, **_common)
settings.register_profile("long", max_examples=int(os.environ.get("FUZZREL_EXAMPLES", "20000")), **_common)
settings.load_profile("quick")
