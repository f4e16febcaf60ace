"""A Monte Carlo run: blocks of trials on several threads, then a summary of each output."""

import math
import os
import secrets
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing

import numpy as np

from labuncert.engine import limits
from labuncert.engine.budget import MonteCarloSettings
from labuncert.engine.distributions import Array
from labuncert.engine.errors import BudgetError, _, located, quoted
from labuncert.engine.graph import ancestors
from labuncert.engine.gum import GumResult
from labuncert.engine.model import Measurand, Model
from labuncert.engine.montecarlo.adaptive import StoppingRule, batch_trials
from labuncert.engine.montecarlo.doubts import doubts
from labuncert.engine.montecarlo.sampling import Sampler, Simulator
from labuncert.engine.montecarlo.summary import SortedSample, validate
from labuncert.engine.result import MonteCarloResult

Progress = Callable[[int, int], None]

_BLOCK_TRIALS = 25_000
_BLOCK_VALUES = 2_000_000
_MOST_LEFT_OUT = 0.01


class MonteCarloRun:
    """Checks its size when it is made, so that a run beyond the limits is refused before any work."""

    def __init__(self, model: Model, settings: MonteCarloSettings) -> None:
        self._model = model
        self._simulator = Simulator(model)
        self._probability = model.budget.settings.coverage_probability
        self._adaptive = settings.trials is None
        self._seed = secrets.randbelow(2**31) if settings.seed is None else settings.seed
        self._batch = batch_trials(self._probability)
        self._block = max(1, min(_BLOCK_TRIALS, _BLOCK_VALUES // self._simulator.values_per_trial))
        if self._adaptive:
            self._block = math.ceil(self._batch / math.ceil(self._batch / self._block))
            self._batch = self._block * math.ceil(self._batch / self._block)
        with located("[monte_carlo]"):
            self._trials = self._allowed_trials(settings.trials)
        self._sampler = Sampler(self._simulator, self._seed)
        self._first_bad_block: dict[int, int] = {}
        self.warnings = list(self._sampler.warnings)

    def _allowed_trials(self, trials: int | None) -> int:
        input_values = sum(leaf.length for leaf in self._simulator.effects)
        costs = (
            (limits.TRIALS, 1, "trials"),
            (
                limits.TRIALS_TIMES_INPUT_VALUES,
                max(input_values, 1),
                _("trials × series length (uncertain input values)"),
            ),
            (limits.TRIALS_TIMES_MODEL_VALUES, self._simulator.values_per_trial, _("trials × values in the model")),
            (limits.TRIALS_TIMES_OUTPUT_VALUES, len(self._model.measurands), _("trials × output values")),
        )
        for limit, each, what in costs:
            limits.at_most(limit, (trials or self._batch) * each, what, _("Use fewer trials, or shorter series."))
        if trials is None:
            most = min(limits.ADAPTIVE_TRIALS, *(limit // each for limit, each, _what in costs))
            return max(most // self._batch, 1) * self._batch
        if trials * (1 - self._probability) < 2:
            raise BudgetError(
                _(
                    "{trials} trials cannot show an interval of probability {probability:g}. Use more trials.",
                    trials=trials,
                    probability=self._probability,
                )
            )
        return trials

    def run(
        self, gum: GumResult, without_variance: list[bool], progress: Progress | None, threads: int | None
    ) -> dict[str, MonteCarloResult]:
        rule = StoppingRule(gum, self._probability, without_variance) if self._adaptive else None
        trials = self._collect(rule, progress, threads or min(os.cpu_count() or 1, 8))
        results = {
            measurand.name: self._summarise(row, trials[row], gum, without_variance[row], rule)
            for row, measurand in enumerate(self._model.measurands)
        }
        self.warnings += doubts(results, gum, self._probability)
        return results

    def _collect(self, rule: StoppingRule | None, progress: Progress | None, threads: int) -> Array:
        # The system commits only the pages that are written, so an early stop costs no memory.
        trials = np.empty((len(self._model.measurands), self._trials))
        done = 0
        with closing(self._blocks(threads)) as blocks:
            for number, block in enumerate(blocks):
                trials[:, done : done + block.shape[1]] = block
                done += block.shape[1]
                for row in np.flatnonzero(~np.isfinite(block).all(axis=1)).tolist():
                    self._first_bad_block.setdefault(row, number)
                stop = (
                    rule is not None
                    and done % self._batch == 0
                    and rule.add_batch(trials[:, done - self._batch : done])
                )
                if progress:
                    expected = (
                        min(max(rule.expected_batches * self._batch, done + self._block), self._trials)
                        if rule
                        else self._trials
                    )
                    progress(done, done if stop else expected)
                if stop:
                    break
        return trials[:, :done]

    def _blocks(self, threads: int) -> Generator[Array, None, None]:
        """Each block's outputs, in order, with only a few blocks under way at a time."""

        def simulate(number: int) -> Array:
            with np.errstate(all="ignore"):
                count = self._block_length(number)
                return self._simulator.outputs(self._simulator.values(self._sampler.draw(number, count)), count)

        with ThreadPoolExecutor(threads) as pool:
            waiting: deque[Future[Array]] = deque()
            for number in range(math.ceil(self._trials / self._block)):
                waiting.append(pool.submit(simulate, number))
                if len(waiting) > threads:
                    yield waiting.popleft().result()
            for future in waiting:
                yield future.result()

    def _block_length(self, number: int) -> int:
        return min(self._block, self._trials - number * self._block)

    def _summarise(
        self, row: int, trials: Array, gum: GumResult, without_variance: bool, rule: StoppingRule | None
    ) -> MonteCarloResult:
        measurand = self._model.measurands[row]
        sample = SortedSample.of(trials, self._probability)
        left_out = len(trials) - len(sample.values)
        if left_out:
            self._report_left_out(measurand, self._first_bad_block[row], left_out, len(trials))
        (mean, u), interval, deviations = sample.moments(), sample.interval(), sample.end_deviations()
        if not math.isfinite(mean + u + interval[1] - interval[0]):
            raise BudgetError(
                _(
                    "Output {name}: its Monte Carlo trials are too large to summarise. Check the inputs.",
                    name=quoted(measurand.name),
                )
            )
        validates, validation = validate(gum, measurand.name, interval, deviations)
        return {
            "trials": len(trials),
            "seed": self._seed,
            "mean": mean,
            "median": sample.median,
            "u": None if without_variance else u,
            "interval": interval,
            "shortest": sample.shortest(),
            "validates_gum": validates,
            "validation": validation,
            "accuracy": 2 * max(deviations),
            "left_out": left_out,
            "adaptive": self._adaptive,
            "converged": rule.converged[row] if rule else None,
            "histogram": sample.histogram(),
            "within_limits": sample.fraction_between(measurand.output.limits.lower, measurand.output.limits.upper),
        }

    def _report_left_out(self, measurand: Measurand, block: int, left_out: int, trials: int) -> None:
        values = self._simulator.values(self._sampler.draw(block, self._block_length(block)))
        culprit = next(
            (node for node in ancestors([measurand.node]) if not np.isfinite(values[node]).all()), measurand.node
        )
        equation = self._model.budget.equations.get(culprit.equation)
        message = _(
            "Output {name}: {count} of {trials} Monte Carlo trials ({percent:.2g} %) fell outside the domain of "
            "{equation}",
            name=quoted(measurand.name),
            count=left_out,
            trials=trials,
            percent=100 * left_out / trials,
            equation=quoted(equation.text) if equation else _("the model"),
        )
        if left_out > _MOST_LEFT_OUT * trials:
            raise BudgetError(message + _(", and at most 1 % may. Give its inputs distributions that stay inside it."))
        self.warnings.append(message + _(" and were left out."))
