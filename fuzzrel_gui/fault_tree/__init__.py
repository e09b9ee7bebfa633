"""The diagram drawn as a fault tree, for reading."""
