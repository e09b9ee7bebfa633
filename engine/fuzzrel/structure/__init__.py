"""From a diagram to the exact probability that it works, and to its minimal sets."""
