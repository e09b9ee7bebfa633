"""The `fuzzrel` command."""
