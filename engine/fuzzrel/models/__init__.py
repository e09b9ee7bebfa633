"""The component models."""
