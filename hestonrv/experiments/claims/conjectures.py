"""What the paper conjectures for windows smaller than it could simulate, and what it advises."""

import math
from functools import partial

from hestonrv.experiments.claims.evidence import PAPER_PARAMETERS, Claim, Evidence, finding, slope
from hestonrv.experiments.claims.verdict import (
    ABOUT,
    Check,
    Finding,
    Verdict,
    about,
    decide,
    geometric_mean,
    ratio,
)
from hestonrv.experiments.rows import Row

_SMALL_EPS = (1e-3, 1e-4, 1e-5)
_LONG_STUDY_EPS = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4)
_WITH_CLEAR_BIAS = 3  # of those; further down, the bias is hard to tell from zero


def l4_order(evidence: Evidence) -> Verdict:
    slopes = {
        rule: slope([evidence.error(eps, eps**-power, 4) for eps in _SMALL_EPS], "pooled")
        for rule, power in (("1/ε", 1), ("ε^-1.5", 1.5), ("1/ε²", 2))
    }
    return Verdict(
        "Conjecture: the L⁴ error is of order J^-1/2 + √ε",
        "slope 1/2; the proved bound allows 1/4 for J = 1/ε",
        "slopes: " + ", ".join(f"{each} for J = {rule}" for rule, each in slopes.items()),
        decide([Check(each, 0.45, 0.55) for each in slopes.values()]),
        "For all three rules, the slope from ε = 1e-3 to 1e-5 is within 0.05 of 1/2.",
    )


def rate_turns(name: str, evidence: Evidence) -> Verdict:
    """RMSE^2 = bias^2 + spread^2, so the rate must turn if the bias falls faster than the spread."""
    rows = [evidence.estimate(name, eps, 1 / eps) for eps in _LONG_STUDY_EPS]
    direct = evidence.estimate(name, rows[-1]["eps"], rows[-1]["J"], "direct")
    spread, to_direct = slope(rows, "spread"), ratio(finding(rows[-1], "spread"), finding(direct, "rmse"))
    checks = [Check(spread, 0.4, 0.6), about(to_direct, 1)]
    ours = f"spread: slope {spread}, {to_direct} times the error from V at ε = 1e-4"
    rule = f"The spread has a slope within 0.1 of 1/2 and ends within a factor {ABOUT} of the RMSE from V"
    if name == "theta":  # the mean of Y has no bias to outgrow
        total = slope(rows, "rmse")
        checks.append(Check(total, 0.4, 0.6))
        ours += f"; RMSE: slope {total} throughout"
        rule += "; the RMSE has that slope too."
    else:
        bias = slope(rows[:_WITH_CLEAR_BIAS], "bias")
        checks.append(Check(bias, 0.75, math.inf))
        ours += f"; bias: slope {bias}; the two meet at ε = {_turning_point(rows)}"
        rule += "; the bias, over ε ≥ 1e-3, has a slope of at least 0.75."
    return Verdict(
        f"Conjecture: with J = 1/ε the error of {name} ends at the rate √ε",
        "below ε = 0.01, and towards the error from V",
        ours,
        decide(checks),
        rule,
    )


def _turning_point(rows: list[Row]) -> Finding:
    """Where a bias of b eps equals a spread of s sqrt(eps): at (s / b)^2."""

    def coefficient(column: str, power: float, cells: list[Row]) -> Finding:
        return geometric_mean(
            [ratio(finding(row, column), Finding(row["eps"] ** power, 0, True)) for row in cells]
        )

    spread, bias = coefficient("spread", 0.5, rows), coefficient("bias", 1, rows[:_WITH_CLEAR_BIAS])
    return geometric_mean([spread, bias], [2, -2])


def wide_window_is_best(name: str, evidence: Evidence) -> Verdict:
    wide = evidence.estimate(name, 0.1, 100)
    fewer, more = (evidence.estimate(name, eps, 1 / eps) for eps in (0.05, 0.02))
    low, wanted, high = (math.log(row["N"] * row["J"]) for row in (fewer, wide, more))
    share = (wanted - low) / (high - low)
    narrow = geometric_mean([finding(fewer, "rmse"), finding(more, "rmse")], [1 - share, share])
    loss = ratio(finding(wide, "rmse"), narrow)
    return Verdict(
        f"Advice: for {name}, take a wide window with many points",
        "J = 1/ε² at a large ε is the best use of the returns",
        f"{loss} times the error of J = 1/ε, for as many returns",
        decide([Check(loss, 0, 1)]),
        "The RMSE at ε = 0.1, J = 100 is below that of J = 1/ε, interpolated to the same count of returns.",
    )


CONJECTURES: tuple[Claim, ...] = (
    l4_order,
    *(partial(rate_turns, name) for name in PAPER_PARAMETERS),
    *(partial(wide_window_is_best, name) for name in PAPER_PARAMETERS),
)
