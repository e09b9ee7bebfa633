"""Standby sets: units that run, and spares that wait, cold or warm."""
