"""Availability: the results of a system whose units are repaired or tested."""
