"""The first failure of a system whose repairs go on: by Markov chains, by simulation, or from its frequency."""
