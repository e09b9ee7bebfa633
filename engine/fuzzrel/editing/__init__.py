"""Edits. Each is a function from a project, or a diagram, to a new one."""
