"""A plain simulation of failures, tests and repairs, which shares no code with the engine.

A history is a function from times to whether something is up in each run, as an array (runs, times).
The times are one list for all runs, or an array with a row for each.
"""

import numpy as np

RUNS = 100_000


class History:
    def __init__(self, is_up, changes):
        """`changes` has, by run, every time at which a part fails."""
        self.is_up, self.changes = is_up, changes

    def __call__(self, t):
        return self.is_up(t)

    def outages(self, end):
        """By run, the times up to `end` at which it goes down, filled up with infinity."""
        t = np.sort(np.where(self.changes <= end, self.changes, np.inf), axis=1)
        t[:, 1:][t[:, 1:] == t[:, :-1]] = np.inf  # a part that is used twice fails once
        t = np.sort(t, axis=1)[:, : np.isfinite(t).sum(axis=1).max()]
        return np.where(self(np.nextafter(t, -1)) & ~self(t), t, np.inf)

    def first_outage(self, end):
        return self.outages(end).min(axis=1)


class Simulation:
    def __init__(self, end, seed=1, runs=RUNS):
        self.end, self.runs, self.random = end, runs, np.random.default_rng(seed)

    def exponential(self, rate):
        """Draws of a life or of a repair time, like the three below."""
        return lambda: self.random.exponential(1 / rate, self.runs) if rate else np.full(self.runs, np.inf)

    def weibull(self, scale, shape):
        return lambda: scale * self.random.weibull(shape, self.runs)

    def lognormal(self, mu, sigma):
        return lambda: self.random.lognormal(mu, sigma, self.runs)

    def fixed(self, time):
        return lambda: np.full(self.runs, float(time))

    def unit(self, life, repair=None, tests=None):
        """With no `repair` it stays down. With `tests`, a repair waits for the next of those times."""
        outages, now = [], np.zeros(self.runs)
        while (now <= self.end).any():
            failed = now + life()
            began = failed if tests is None else np.append(tests, np.inf)[np.searchsorted(tests, failed)]
            now = began + (repair() if repair else np.inf)
            outages.append((failed[:, None], now[:, None]))
        return History(
            lambda t: ~np.any([(failed <= t) & (t < back) for failed, back in outages], axis=0),
            np.hstack([failed for failed, _ in outages]),
        )

    def tested(self, rate, interval, firsts, repair=None, coverage=1, diagnostics=0, share=1, detected_share=None):
        """Three parts in series. The shares are those of a common cause."""
        tests = np.unique(np.concatenate([np.arange(first, self.end + interval, interval) for first in firsts]))
        repair, hidden = repair or self.fixed(0), rate * (1 - diagnostics) * share
        detected = rate * diagnostics * (share if detected_share is None else detected_share)
        return at_least(
            3,
            self.unit(self.exponential(detected), repair),
            self.unit(self.exponential(hidden * coverage), repair, tests),
            self.unit(self.exponential(hidden * (1 - coverage))),
        )


def at_least(needed, *histories):
    return History(
        lambda t: np.sum([history(t) for history in histories], axis=0) >= needed,
        np.hstack([history.changes for history in dict.fromkeys(histories)]),
    )


def assert_agrees(unavailability, history, times):
    """To four standard errors."""
    down = ~history(np.asarray(times))
    error = np.sqrt(unavailability * (1 - unavailability) / len(down))
    assert np.all(np.abs(down.mean(axis=0) - unavailability) <= 4 * error + 1e-12), (down.mean(axis=0), unavailability)
