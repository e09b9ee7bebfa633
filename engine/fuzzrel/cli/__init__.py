"""The `fuzzrel` command."""

from fuzzrel.cli.arguments import main

__all__ = ["main"]
