"""Names for what the import adds, kept apart from the names in the files."""


def unused_name(wanted: str, taken: set[str]) -> str:
    """Adds it to `taken`. A second "BE168" is "BE168 (2)", as "BE169" would pass for another event."""
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted} ({number})"
    taken.add(name)
    return name
