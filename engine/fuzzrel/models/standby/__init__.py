"""Cold standby: lives that add up."""
