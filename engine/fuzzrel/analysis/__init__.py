"""From a project to its results."""
