"""From the section of an `estimation` experiment to its jobs, and from their records to its tables."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from hestonrv.experiments.config.fields import Field
from hestonrv.experiments.jobs import Job, Labels
from hestonrv.experiments.kinds.base import Cell, Experiment, Samples, warning_table
from hestonrv.experiments.kinds.estimation import notices
from hestonrv.experiments.kinds.estimation.entrants import read_bound, read_entrants, read_fewer_paths
from hestonrv.experiments.kinds.estimation.outcomes import Outcome
from hestonrv.experiments.kinds.estimation.recipe import Entrant, Estimates
from hestonrv.experiments.kinds.estimation.regimes import REGIME_KEYS, Regime, lag_in_windows, read_regimes
from hestonrv.experiments.kinds.estimation.scores import mean
from hestonrv.experiments.kinds.estimation.yardsticks import knows_bound
from hestonrv.experiments.kinds.published import Published
from hestonrv.experiments.rows import Row
from hestonrv.experiments.slopes import slope_table
from hestonrv.model import Sampling

FIGURE_NAMES = ("errors", "estimates", "covariances", "lags", "bias", "returns", "comparison")
MOST_WINDOWS_HELD = 10_000_000  # by an estimator that needs a whole path in memory
_MOST_LAGS = 100
_CELL_COLUMNS = ("rho", "regime", "J_rule", "eps", "J", "N", "delta")
_PUBLISHED_STATISTICS = ("mean", "median", "bias", "spread", "coverage")


class _Entry(NamedTuple):
    entrant: Entrant
    lag_rule: str
    lag: int | None


@dataclass(frozen=True, eq=False)
class _Trial:
    """A cell of one regime, and the job that holds each estimator's records at each lag."""

    jobs: dict[_Entry, Job]
    labels: Labels


class Estimation(Experiment):
    kind = "estimation"
    keys = (
        "eps",
        "J",
        "measure",
        "regimes",
        "lag",
        "estimators",
        "fit",
        "bound",
        "paths",
        "fewer_paths",
        "figures",
        "published",
    )
    homes = dict.fromkeys(REGIME_KEYS, "in a regime, as in `regimes: {days: {T: 10, delta: eps}}`")

    def read(self, section: Field) -> Iterator[Job]:
        self.entrants = dict(read_entrants(section, self.stored))
        self.plugins = {each.name: each.plugin.digest for each in self.entrants if each.plugin}
        self.bound = read_bound(section, self.entrants)
        self._fewer_paths = read_fewer_paths(section, self.entrants)
        self._lags = section.get("lag", "auto").distinct(Field.text)
        if len(self._lags) > _MOST_LAGS:
            raise section["lag"].error(f"{len(self._lags)} lags are too many; the limit is {_MOST_LAGS}")
        regimes = list(read_regimes(section["regimes"]))
        self.columns += ("span",) * any(regime.listed for regime in regimes)
        self._timed = any(regime.key == "T" for regime in regimes)
        self._fits = ("fit",) * ("fit" in section)
        self.figures = list(
            section.get("figures", self._usual_figures()).distinct(lambda f: f.choice(FIGURE_NAMES))
        )
        labels = ("estimator", "regime", "N", *["T"] * self._timed, *self._fits, *self.columns)
        self.published = Published.read(section, ("quantity",), labels, _PUBLISHED_STATISTICS)
        self._trials: dict[Job, _Trial] = {}
        for regime in regimes:
            for cell in self.grid():
                trial = self._trial(regime, cell)
                own = dict.fromkeys(trial.jobs.values(), trial)
                self._trials |= own
                yield from own

    def _usual_figures(self) -> list[Any]:
        if len(self._section["eps"].items()) > 1:
            return [*FIGURE_NAMES[:4]]
        has_curves = len(self._section["J"].items()) > 1 or self.columns
        return ["comparison", *(FIGURE_NAMES[:2] if has_curves else ())]

    def _trial(self, regime: Regime, cell: Cell) -> _Trial:
        """A slow estimator gets a job to itself, on the same paths: changing another does not redo it."""
        N, delta = regime.windows(cell.eps)
        with regime.section.blamed():
            sampling = Sampling(cell.eps, cell.J, N, delta)
        groups: dict[str, list[_Entry]] = {}
        entries = list(self._entries(sampling))
        for entry in entries:
            groups.setdefault(str(entry.entrant) if entry.entrant.estimator.one_by_one else "", []).append(
                entry
            )
        case, paths = self.case(cell, N, delta), self._section["paths"].count(eps=cell.eps)
        labels = cell.labels + (("span", regime.span),) * ("span" in self.columns)
        labels += (("T", regime.time(sampling)),) * self._timed
        jobs: dict[_Entry, Job] = {}
        for name, group in groups.items():
            wanted = tuple(sorted({(entry.entrant, entry.lag) for entry in group}, key=repr))
            recipe = Estimates(wanted, self.bound and knows_bound(group[0].entrant.estimator, case))
            own = labels + (("estimator", name),) * any(groups)
            rule = self._fewer_paths.get(group[0].entrant.name)
            kept = min(paths, rule.count(eps=cell.eps)) if rule else paths
            job = Job(case, self.scheme, recipe, kept, cell.J_rule, regime.name, own, paths - kept)
            jobs |= dict.fromkeys(group, job)
        return _Trial({entry: jobs[entry] for entry in entries}, labels)

    def _entries(self, sampling: Sampling) -> Iterator[_Entry]:
        """Each estimator at each lag rule, checked against the sampling."""
        lags = {rule: lag_in_windows(field, sampling) for rule, field in self._lags.items()}
        setting = f"at eps = {sampling.eps:g}, N = {sampling.N} and delta = {sampling.delta:g}, "
        for entrant, field in self.entrants.items():
            estimator = entrant.estimator
            for rule, lag in lags.items() if estimator.uses_lag else [("", None)]:
                with (field if lag is None else self._lags[rule]).blamed(setting):
                    estimator.check(sampling, lag)
                if (estimator.holds_path or lag is None) and sampling.N > MOST_WINDOWS_HELD:
                    raise field.error(
                        f"N = {sampling.N:,} at eps = {sampling.eps:g} is above {MOST_WINDOWS_HELD:,}, the "
                        "limit for likelihoods and `lag: auto`, which hold a whole path. Longer paths need "
                        "a moment estimator with a fixed lag."
                    )
                yield _Entry(entrant, rule, lag)

    def summarise(self, samples: Samples) -> dict[str, list[Row]]:
        errors: list[Row] = []
        failures: list[Row] = []
        cautions: list[Row] = []
        for trial in dict.fromkeys(self._trials[job] for job in self.jobs):
            chunks = {job: list(samples(job)) for job in dict.fromkeys(trial.jobs.values())}
            outcomes = [Outcome(job.case, *entry, chunks[job]) for entry, job in trial.jobs.items()]
            described = next(iter(chunks)).describe()
            first = {column: described[column] for column in _CELL_COLUMNS}
            cell_bounds = next(filter(None, map(Outcome.bounds, outcomes)), {})
            for outcome in outcomes:
                last = dict(trial.labels) | dict.fromkeys(self._fits, outcome.entrant.fit)
                rows = (first | row | last for row in outcome.rows())
                errors += [self._completed(row, outcome, cell_bounds) for row in rows]
                failures += [first | row | last for row in outcome.failures()]
                cautions += [first | row | last for row in outcome.cautions()]

        cell = ("eps", "J", "N", *(column for column in self.columns if column != "span"))
        warnings = [
            *notices.failed_paths(errors, failures, cell),
            *notices.cautions(cautions, cell),
            *notices.missing_truths(errors),
            *(notices.missing_bounds(errors) if self.bound else ()),
            *self.published.unused(errors),
        ]
        curve = ("rho", "regime", "J_rule", "lag_rule", "estimator", "quantity")
        slopes = slope_table(errors, curve, "rmse", "rmse_se", (*self.columns, *self._fits))
        tables = {"errors": errors, "slopes": slopes} | ({"failures": failures} if failures else {})
        return tables | warning_table(warnings)

    def _completed(self, row: Row, outcome: Outcome, cell_bounds: dict[str, float]) -> Row:
        """With the columns that the keys `fit`, `bound` and `published` ask for."""
        if self._fits:
            row["warranted"] = mean((verdicts := outcome.field("warranted"))[verdicts >= 0])
        if self.bound:  # one who sees V has other observations, and so another bound
            bounds = {} if outcome.entrant.estimator.observes_v else outcome.bounds() or cell_bounds
            row["bound"] = bounds.get(row["quantity"], math.nan)
            row["rmse_over_bound"] = row["rmse"] / row["bound"]
        return row | self.published.beside(row)
