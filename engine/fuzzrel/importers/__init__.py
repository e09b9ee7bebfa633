"""Data in other programs' formats."""
