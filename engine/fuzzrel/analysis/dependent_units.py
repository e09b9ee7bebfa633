"""Units whose limit states share a random variable, such as a common load, and so do not fail independently.

They are sampled together. Given which of them work in a sample, the rest of the diagram is evaluated exactly
(conditional Monte Carlo).
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import combinations
from typing import TypeVar

import numpy as np

from fuzzrel.analysis.powers import with_bases
from fuzzrel.analysis.system import System
from fuzzrel.core.arrays import Array, Mask, floats
from fuzzrel.core.errors import refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.estimation.margins import Margin, MarginSet
from fuzzrel.estimation.monte_carlo import MonteCarloEstimator
from fuzzrel.estimation.sampled_model import MAX_DRAWS, SampledModel
from fuzzrel.formula.program import Builder, Draw, Program, single
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival, combined_monotonicity, replicated
from fuzzrel.sampling.sample import REPLICATES, Chunk, Sample, with_one_left_out
from fuzzrel.structure.partition import Partition, partitioned

T = TypeVar("T")

MAX_DEPENDENT_QUANTITY = 100

_MAX_CELLS_AT_ONCE = 1 << 20
_MAX_UNITS_FOR_PAIRS = 6


class DependentUnits:
    """The dependent units, and the partition of the diagram into groups of them and an independent rest.

    `copies` has what is sampled: each unit, as often as its quantity says. `owners` has the unit of each of their
    criteria, in order, so a block with a quantity is as good as its worst copy.
    """

    def __init__(self, system: System, units: Mapping[str, SampledModel]) -> None:
        self.units = units
        self.partition: Partition = partitioned(system.plant.circuit, system.plant.root, units)
        self.copies: dict[str, SampledModel] = {}
        self.owners: list[str] = []
        for unit, definition in units.items():
            for index in range(_copies_needed(unit, definition, system.plant.quantity_of.get(unit, 1))):
                self.copies[f"{unit}//{index}" if index else unit] = definition  # no block can have this path
                self.owners += [unit] * len(definition.criteria)

    def with_private_draws(self, unit: str, program: Program) -> Program:
        """The formula with this unit's own copy of each random variable that is not shared."""
        copies = {draw: single(replace(draw, unit=unit)) for draw in program.draws if not draw.is_shared}
        return program.substituted(copies)

    def by_unit(self, by_criterion: Iterable[T], least: Callable[[T, T], T]) -> dict[str, T]:
        """A unit is as good as the worst of its criteria."""
        found: dict[str, T] = {}
        for unit, value in zip(self.owners, by_criterion, strict=True):
            found[unit] = least(found[unit], value) if unit in found else value
        return found

    def outcomes(self, by_criterion: Sequence[Array] | Array) -> Array:
        """From the lives, margins or degrees of the criteria, those of the partition's groups."""
        by_unit: dict[str, Array] = self.by_unit(by_criterion, np.minimum)
        return np.stack(np.broadcast_arrays(*self.partition.values(by_unit, _kth_largest)))

    def weighted_counts(self, lives: Array, chunk: Chunk, at: Array, rest: Mapping[str, Survival]) -> Array:
        """R = Σ w(s) R(system | s), and Q likewise, where w(s) is the weight of samples with the groups in state s.

        `lives` is by group and sample. A group works at those of the rising values `at` that its life is above.
        Returns the sums unnormalised, with shape (R or Q, 1 + left-out replicates, len(at)).
        """
        # The failures of the groups cut each sample's history into spans of columns with a fixed state.
        failure_columns = np.searchsorted(at, lives)
        zeros = np.zeros_like(failure_columns[:1])
        breaks = np.vstack([zeros, np.sort(failure_columns, axis=0), zeros + len(at)])
        span, sample = np.nonzero(breaks[:-1] < breaks[1:])
        start, stop = breaks[span, sample], breaks[span + 1, sample]

        # Each state is packed into bytes, so that the diagram is evaluated once for each distinct one.
        packed = np.ascontiguousarray(np.packbits(failure_columns[:, sample] > start, axis=0).T)
        keys = packed.view(f"V{packed.shape[1]}")[:, 0]
        _, span_of_state, state_of_span = np.unique(keys, return_index=True, return_inverse=True)

        sums = np.zeros((2, 1 + REPLICATES, len(at)))
        states_at_once = max(1, _MAX_CELLS_AT_ONCE // (REPLICATES * len(at)))
        for begin in range(0, len(span_of_state), states_at_once):
            checkpoint()
            examples = span_of_state[begin : begin + states_at_once]
            in_batch = (state_of_span >= begin) & (state_of_span < begin + states_at_once)
            samples, states = sample[in_batch], state_of_span[in_batch] - begin

            # A span adds its weight at its start and removes it at its stop; the running sum is w(s) by column.
            offset = (chunk.replicate[samples] * len(examples) + states) * (len(at) + 1)
            cells = REPLICATES * len(examples) * (len(at) + 1)
            entering = np.bincount(offset + start[in_batch], chunk.weight[samples], cells)
            leaving = np.bincount(offset + stop[in_batch], chunk.weight[samples], cells)
            changes = floats(entering - leaving).reshape(REPLICATES, len(examples), -1)
            weight = with_one_left_out(np.maximum(np.cumsum(changes, axis=2)[..., :-1], 0))
            # Once a state's last sample has left, rounding must not keep it alive: the MTTF would be infinite.
            last_stop = np.zeros(len(examples), dtype=np.intp)
            np.maximum.at(last_stop, states, stop[in_batch])
            weight *= np.arange(len(at)) < last_stop[:, None]

            works = floats(failure_columns[:, sample[examples]] > start[examples])[..., None]
            r, q = self.partition.probability(list(zip(works, 1 - works, strict=True)), rest)
            sums[0] += (weight * r).sum(axis=1)
            sums[1] += (weight * q).sum(axis=1)
        return sums


def _copies_needed(unit: str, definition: SampledModel, quantity: int) -> int:
    """Units with no random variable of their own all fail at once, so one copy stands for all."""
    if all(draw.is_shared for draw in definition.forever.draws):
        return 1
    if quantity > MAX_DEPENDENT_QUANTITY:
        cause = (
            f'the {quantity:,} units of "{unit}" share a random variable, so each must be sampled; '
            f"the limit for such a quantity is {MAX_DEPENDENT_QUANTITY}"
        )
        raise refusal(definition.place, cause)
    return quantity


def _kth_largest(k: int, values: list[Array]) -> Array:
    """The life, margin or degree of a k-out-of-n group, from those of its members."""
    if k == 1:
        return floats(reduce(np.maximum, values))
    if k == len(values):
        return floats(reduce(np.minimum, values))
    return floats(np.sort(np.broadcast_arrays(*values), axis=0)[-k])


def dependent_units(system: System) -> DependentUnits | None:
    """None if no two units share a random variable."""
    models = {unit: system.models[c] for unit, c in system.plant.component_of.items() if unit in system.model_of}
    units = {unit: model for unit, model in models.items() if isinstance(model, SampledModel)}
    users: Counter[Draw] = Counter()
    for unit, model in units.items():
        users.update({draw: system.plant.quantity_of.get(unit, 1) for draw in model.forever.draws if draw.is_shared})
    dependent = {unit: model for unit, model in units.items() if any(users[d] > 1 for d in model.forever.draws)}
    for unit in sorted(dependent.keys() & system.plant.cause_of.keys()):
        cause = (
            f'"{unit}" already fails together with others through a shared random variable, so β has no meaning for it'
        )
        raise refusal(("common_causes", system.plant.cause_of[unit], "units"), cause)
    return DependentUnits(system, dependent) if dependent else None


class JointMarginSet(MarginSet):
    """The criteria of all the dependent units, evaluated on one sample."""

    def __init__(self, coupled: DependentUnits, horizon: float) -> None:
        self.coupled = coupled
        margins = [
            Margin(margin.place, coupled.with_private_draws(copy, margin.program))
            for copy, definition in coupled.copies.items()
            for margin in definition.forever.margins
        ]
        super().__init__(margins, horizon, ())
        if len(self.draws) > MAX_DRAWS:
            raise refusal(("diagram",), f"the units that share a random variable have more than {MAX_DRAWS:,} in all")

    def until(self, horizon: float) -> MarginSet:
        return JointMarginSet(self.coupled, horizon)

    def targets(self) -> list[Program]:
        """Which groups must fail depends on the rest of the diagram, so both extremes are covered: any, and all."""
        builder = Builder()

        def vote(needs: int, margins: list[int]) -> int:
            """The margin of a k-out-of-n group is the k-th largest, found by an insertion sort of min and max."""
            if needs == len(margins):
                return reduce(partial(builder.apply, "min"), margins)
            largest: list[int] = []
            for margin in margins:
                for i, other in enumerate(largest):
                    largest[i], margin = builder.apply("max", other, margin), builder.apply("min", other, margin)
                largest = [*largest, margin][:needs]
            return largest[-1]

        groups = self.coupled.partition.values(self._margins(builder), vote)
        return [builder.program(vote(needs, groups)) for needs in sorted({1, min(2, len(groups)), len(groups)})]

    def unit_targets(self) -> list[Program]:
        """The failure of each unit alone and, while they are few, of each pair."""
        builder = Builder()
        margins = list(self._margins(builder).values())
        pairs = []
        if len(margins) <= _MAX_UNITS_FOR_PAIRS:
            pairs = [builder.apply("max", *pair) for pair in combinations(margins, 2)]
        return [builder.program(margin) for margin in (*margins, *pairs)]

    def _margins(self, builder: Builder) -> dict[str, int]:
        return self.coupled.by_unit(map(builder.include, self.standardised), partial(builder.apply, "min"))


class JointEstimator(MonteCarloEstimator):
    """The whole system. `rest` has the model of every unit that is not sampled here."""

    def __init__(
        self, margin_set: MarginSet, sample: Sample, times: Array | None, rest: Mapping[str, ComponentModel]
    ) -> None:
        super().__init__(margin_set, sample, times)
        assert isinstance(margin_set, JointMarginSet)
        self.coupled, self.rest = margin_set.coupled, rest
        parts = with_bases(rest.values())
        self.monotonicity, shared_non_monotone = combined_monotonicity(
            [margin_set.monotonicity, *(part.monotonicity for part in parts)]
        )
        self.may_rise = any(part.may_rise for part in parts)
        self.time_varying_extrema = self.time_varying_extrema.union(
            shared_non_monotone, *(part.time_varying_extrema for part in parts)
        )
        self.search_seeds = [*margin_set.search_seeds, *(seed for part in parts for seed in part.search_seeds)]
        self._unknowns_of_rest = list(dict.fromkeys(unknown for part in parts for unknown in part.monotonicity))
        if margin_set.non_monotone or shared_non_monotone:
            inner = (unknown for part in parts for unknown in part.non_monotone)
            self.non_monotone = list(dict.fromkeys([*margin_set.non_monotone, *shared_non_monotone, *inner]))

    def remade(self, margin_set: MarginSet, sample: Sample, times: Array | None) -> MonteCarloEstimator:
        rest = self.rest if times is not None else {unit: model.infinite_horizon for unit, model in self.rest.items()}
        return JointEstimator(margin_set, sample, times, rest)

    def row_keys(self, cuts: AlphaCuts) -> Array:
        others = [*cuts.box(self._unknowns_of_rest), cuts.upper] if self._unknowns_of_rest else []
        return np.hstack([super().row_keys(cuts), *others])

    def outcomes(self, lives: Array) -> Array:
        return self.coupled.outcomes(lives)

    def weighted_counts(self, lives: Array, chunk: Chunk, cuts: AlphaCuts, t: Array) -> Array:
        found = {model: replicated(model, cuts, t) for model in dict.fromkeys(self.rest.values())}
        return self.coupled.weighted_counts(lives, chunk, t, {unit: found[model] for unit, model in self.rest.items()})

    def is_proved_safe(self, values: Array, t: Array) -> Mask:
        """Whether the groups that cannot fail keep the system working, if the other units are perfect."""
        holds = self.coupled.outcomes(floats(self.margin_set.cannot_fail(values, t)))
        perfect = dict.fromkeys(self.rest, Survival(np.ones(1), np.zeros(1)))
        q = self.coupled.partition.probability(list(zip(holds, 1 - holds, strict=True)), perfect)[1]
        return np.asarray(q == 0)

    def smoothed_survival(self, cuts: AlphaCuts, t: Array, failed: Sequence[Array], weight: Array) -> Survival:
        works = self.coupled.outcomes([1 - share for share in failed]).swapaxes(1, 2)  # by group, row, time and sample
        found = {model: model.surrogate.bounds(cuts, t) for model in dict.fromkeys(self.rest.values())}
        rest = {unit: Survival(*(part[..., None] for part in found[model])) for unit, model in self.rest.items()}
        r, q = self.coupled.partition.probability(list(zip(works, 1 - works, strict=True)), rest)
        return Survival((r * weight).sum(axis=-1), (q * weight).sum(axis=-1))
