"""Random samples: drawing them, aiming them at rare failures, and following them through time."""
