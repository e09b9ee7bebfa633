"""Lists the keys of a JSON result."""

KEYED_BY_NAME = ("components", "states", "importance", "narrowing")


def key_paths(data, above=()):
    """Every key as a dotted path, with * for a name that the user chose."""
    paths = set()
    if isinstance(data, dict):
        for key, value in data.items():
            path = (*above, "*" if above and above[-1] in KEYED_BY_NAME else key)
            paths |= {".".join(path), *key_paths(value, path)}
    return paths
