"""Estimates a reliability from samples of random variables, with its standard error."""
