"""Allocating redundancy: the slots and their costs, the search, and its designs."""
