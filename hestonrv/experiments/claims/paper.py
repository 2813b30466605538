"""What the paper reports from its own simulations."""

import itertools
import math
from functools import partial

from hestonrv.experiments.claims.evidence import (
    PAPER_LAG,
    PAPER_PARAMETERS,
    Claim,
    Evidence,
    NotInRun,
    finding,
    slope,
)
from hestonrv.experiments.claims.verdict import (
    ABOUT,
    Check,
    Finding,
    Verdict,
    about,
    decide,
    geometric_mean,
    ratio,
    span,
)

TABLE_EPS = (0.005, 0.01, 0.02, 0.05, 0.1)
# The windows at which the paper ran its estimators, for J = eps^-1 and for J = eps^-2.
STUDY_EPS = {1: (0.01, 0.02, 0.05, 0.1), 2: (0.02, 0.05, 0.1)}
_RULES = {1: "J = 1/ε", 2: "J = 1/ε²"}
_TABLE_ORDERS = (2, 4)
_CELLS_IN_TABLE = 40
_THETA_IS_UNBIASED = (
    "The mean of Y is unbiased for any J, up to μ²ε/J, so the error of theta is set by the time observed."
)


def table_one(evidence: Evidence) -> Verdict:
    rows = [row for row in evidence.errors if row["rho"] == 0 and not math.isnan(row["published"])]
    if len(rows) != _CELLS_IN_TABLE:
        raise NotInRun
    gaps = [
        Finding(
            (row["pooled"] - row["published"]) / row["published_band"],
            row["se"] / row["published_band"],
            finding(row, "pooled").sound,
        )
        for row in rows
    ]
    inside = sum(abs(gap.value) <= 1 for gap in gaps)
    return Verdict(
        "Table 1: the L² and L⁴ errors of Y",
        f"{len(rows)} values with their bands",
        f"{inside} of {len(rows)} inside; off by {span(gaps)} bands",
        decide([Check(gap, -1, 1) for gap in gaps]),
        "Every pooled value lies inside its published band.",
    )


def no_convergence_at_fixed_J(evidence: Evidence) -> Verdict:
    slopes = [
        slope([evidence.error(eps, J, q) for eps in TABLE_EPS], "pooled")
        for J in (10, 40)
        for q in _TABLE_ORDERS
    ]
    return Verdict(
        "At fixed J, Y does not converge to V",
        "errors nearly constant in ε",
        f"slopes {span(slopes)}",
        decide([Check(each, -0.1, 0.1) for each in slopes]),
        "For J = 10 and 40 and q = 2 and 4, the log-log slope is within 0.1 of zero.",
    )


def errors_halve(evidence: Evidence) -> Verdict:
    l2, l4 = (
        geometric_mean(
            [ratio(*(finding(evidence.error(eps, J, q), "pooled") for J in (10, 40))) for eps in TABLE_EPS]
        )
        for q in _TABLE_ORDERS
    )
    return Verdict(
        "Errors halve from J = 10 to J = 40",
        "about 2 times, in L² and L⁴",
        f"L² {l2}, L⁴ {l4}",
        decide([Check(each, 2**0.75, 2**1.25) for each in (l2, l4)]),
        "The ratio, averaged over ε, is from 1.68 to 2.38: nearer to 2 than to the 1.41 of the L⁴ bound.",
    )


def slope_one_half(evidence: Evidence) -> Verdict:
    slopes = [
        slope([evidence.error(eps, eps**-power, q) for eps in TABLE_EPS[:3]], "pooled")
        for power in _RULES
        for q in _TABLE_ORDERS
    ]
    return Verdict(
        "Errors fall as √ε for J = 1/ε and 1/ε²",
        "slope 1/2 once ε is small",
        f"slopes {span(slopes)}",
        decide([Check(each, 0.4, 0.6) for each in slopes]),
        "For both rules and q = 2 and 4, the slope over ε ≤ 0.02 is within 0.1 of 1/2.",
    )


def little_effect_of_rho(evidence: Evidence) -> Verdict:
    ratios = [
        ratio(*(finding(evidence.error(eps, J, q, each), "pooled") for each in (rho, 0)))
        for eps, q, rho in itertools.product(TABLE_EPS, _TABLE_ORDERS, (0.3, 0.7))
        for J in (10, 40, 1 / eps, 1 / eps**2)
    ]
    return Verdict(
        "ρ has little effect on the errors",
        "almost identical at ρ = 0, 0.3 and 0.7",
        f"ratios to ρ = 0: {span(ratios)}",
        decide([Check(each, 0.9, 1.1) for each in ratios]),
        "Every cell of Table 1 at ρ = 0.3 and 0.7 is within 10% of its value at ρ = 0.",
    )


def matches_direct_observation(evidence: Evidence) -> Verdict:
    ratios = {
        name: geometric_mean(
            [
                ratio(*(_rmse(evidence, name, eps, 2, estimator=each) for each in ("paper", "direct")))
                for eps in STUDY_EPS[2]
            ]
        )
        for name in PAPER_PARAMETERS
    }
    return Verdict(
        "With J = 1/ε², Y serves as well as V",
        "errors almost the same",
        "ratios: " + ", ".join(f"{name} {each}" for name, each in ratios.items()),
        decide([about(each, 1) for each in ratios.values()]),
        f"Each RMSE from Y over that from V, averaged over ε, is within a factor {ABOUT} of 1.",
    )


def rate_near_one(name: str, evidence: Evidence) -> Verdict:
    rate = slope([evidence.estimate(name, eps, 1 / eps) for eps in STUDY_EPS[1]], "rmse")
    return Verdict(
        f"With J = 1/ε the error of {name} falls nearly as ε",
        "slope close to 1",
        f"slope {rate}",
        decide([Check(rate, 0.75, 1.25)]),
        "The slope of the RMSE is from 0.75 to 1.25: nearer to 1 than to 1/2.",
        _THETA_IS_UNBIASED
        if name == "theta"
        else "The fast rate is that of a bias, about 2 E[V²]/J in K(0).",
    )


def tenfold_gain(name: str, evidence: Evidence) -> Verdict:
    gain = geometric_mean(
        [ratio(*(_rmse(evidence, name, eps, power) for power in _RULES)) for eps in STUDY_EPS[2]]
    )
    return Verdict(
        f"J = 1/ε² cuts the error of {name} tenfold",
        "about 10 times",
        f"{gain} times",
        decide([about(gain, 10)]),
        f"RMSE at J = 1/ε over RMSE at J = 1/ε², averaged over ε, is within a factor {ABOUT} of 10.",
        _THETA_IS_UNBIASED if name == "theta" else "",
    )


def ten_percent_error(evidence: Evidence) -> Verdict:
    errors = {}
    for name in ("kappa", "gamma"):
        row = evidence.estimate(name, 0.01, 100)
        errors[name] = ratio(finding(row, "rmse"), Finding(row["truth"] / 100, 0, True))
    return Verdict(
        "At ε = 0.01 and J = 1/ε, kappa and gamma are still off",
        "by about 10%",
        ", ".join(f"{name} {each} %" for name, each in errors.items()),
        decide([about(each, 10) for each in errors.values()]),
        f"Both relative RMSEs are within a factor {ABOUT} of 10%.",
    )


def lag_near_best(power: int, evidence: Evidence) -> Verdict:
    def loss(name: str, lag: float) -> Finding:
        pairs = [
            (_rmse(evidence, name, eps, power), _rmse(evidence, name, eps, power, lag=lag))
            for eps in STUDY_EPS[power]
        ]
        return geometric_mean([ratio(*pair) for pair in pairs])

    # A lag of 0 stands for the shortest, one window.
    losses = {name: [loss(name, lag) for lag in (0.3, 0)] for name in ("kappa", "gamma")}
    return Verdict(
        f"With {_RULES[power]} the lag 0.6 is near the best",
        "near-optimal beside 0.3 and Δ",
        "against the better of those: " + ", ".join(f"{name} {max(each)}" for name, each in losses.items()),
        decide([Check(each, 0, ABOUT) for pair in losses.values() for each in pair]),
        f"For kappa and gamma, RMSE at 0.6 over RMSE at each other lag, averaged over ε, is at most {ABOUT}.",
    )


def _rmse(
    evidence: Evidence, name: str, eps: float, power: int, estimator: str = "paper", lag: float = PAPER_LAG
) -> Finding:
    return finding(evidence.estimate(name, eps, eps**-power, estimator, lag), "rmse")


PAPER_CLAIMS: tuple[Claim, ...] = (
    table_one,
    no_convergence_at_fixed_J,
    errors_halve,
    slope_one_half,
    little_effect_of_rho,
    matches_direct_observation,
    *(partial(rate_near_one, name) for name in PAPER_PARAMETERS),
    *(partial(tenfold_gain, name) for name in PAPER_PARAMETERS),
    ten_percent_error,
    *(partial(lag_near_best, power) for power in _RULES),
)
