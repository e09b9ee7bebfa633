"""Component models: functions from values of the unknowns and times to R and Q."""
