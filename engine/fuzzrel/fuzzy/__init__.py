"""Fuzzy numbers, their cuts, and the range of a function over cuts."""
