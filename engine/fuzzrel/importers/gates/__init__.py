"""What the fault-tree formats share: named gates, and their drawing as a block diagram."""
