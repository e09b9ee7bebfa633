"""Monte Carlo tools: weighted samples, subset simulation for rare failures, and trajectories over time."""
