"""Formulas: parsed into a list of steps, and never run as Python."""
