import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hestonrv import HestonError
from hestonrv.experiments.config.rules import evaluate

seeded = settings(derandomize=True, database=None, deadline=None)


@pytest.mark.parametrize(
    ("rule", "value"),
    [
        ("50*eps^-1.5", 400),
        ("1/eps**2", 16),
        ("1/ε²", 16),
        ("-eps^2", -0.0625),
        ("2^3^2", 512),
        ("sqrt(eps) + log(1)", 0.5),
        ("200_000", 2e5),
        ("2e5", 2e5),
        ("1e-6", 1e-6),
        ("010", 10),
    ],
)
def test_rules_are_read_as_meant(rule, value):
    assert evaluate(rule, {"eps": 0.25}) == pytest.approx(value)


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        *(
            (rule, "not arithmetic")
            for rule in ("open('x')", "eps.real", "[1]", "True", "1j", "2 eps", "epsilon", "")
        ),
        *((rule, "not arithmetic") for rule in ("1,000", "7 % 2", "nan", "log(8, 2)", "1 # two")),
        *((rule, "explodes") for rule in ("9^9^9", "1e999", "1e200*1e200")),
        *((rule, "no value") for rule in ("1/(eps-0.25)", "log(0)", "(-1)^0.5")),
        ("(" * 300 + "1" + ")" * 300, "at most 200"),
    ],
)
def test_other_text_is_refused(rule, cause):
    with pytest.raises(HestonError, match=cause):
        evaluate(rule, {"eps": 0.25})


def combined(parts):
    operations = {"+": Fraction.__add__, "-": Fraction.__sub__, "*": Fraction.__mul__}
    return st.builds(
        lambda a, sign, b: (f"({a[0]}{sign}{b[0]})", operations[sign](a[1], b[1])),
        parts,
        st.sampled_from(list(operations)),
        parts,
    )


leaves = st.integers(0, 99).map(lambda n: (str(n), Fraction(n))) | st.sampled_from(
    [("eps", Fraction(1, 4)), ("ε^2", Fraction(1, 16)), ("(3/eps)", Fraction(12))]
)


@seeded
@given(st.recursive(leaves, combined, max_leaves=6))
def test_any_arithmetic_equals_its_exact_value(expression):
    text, value = expression
    assert evaluate(text, {"eps": 0.25}) == pytest.approx(float(value))


@seeded
@given(st.text() | st.text("eps0123456789.+-*/^()_ ε"))
def test_any_text_gives_a_finite_number_or_our_error(text):
    try:
        assert math.isfinite(evaluate(text, {"eps": 0.25}))
    except HestonError as error:
        assert repr(text) in str(error) or "at most" in str(error)
