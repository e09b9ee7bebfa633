"""The block diagram: its geometry, its picture and its editor."""
