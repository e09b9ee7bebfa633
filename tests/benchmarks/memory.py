import sys


def peak_memory():
    """Of this process, in MB. Not a number on Windows, which has no `resource` module."""
    try:
        import resource
    except ImportError:
        return float("nan")
    # macOS counts bytes, and Linux kilobytes.
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
