"""Redundancy allocation: which units to put in the slots of a diagram."""
