"""Arithmetic such as `50*eps^-1.5`, read without `eval`."""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from hestonrv.errors import HestonError

LONGEST_RULE = 200  # characters

_IN_ASCII = str.maketrans(
    {"²": "^2", "ε": "eps", "ϵ": "eps", "Δ": "delta", "δ": "delta", "−": "-", "×": "*", "·": "*"}
)
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,  # on floats, so that 9^9^9 overflows at once
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
_FUNCTIONS: dict[str, Callable[[float], float]] = {"sqrt": math.sqrt, "log": math.log}


def evaluate(rule: str, variables: Mapping[str, float]) -> float:
    """The value of a rule, which is finite, or an error that quotes the rule."""
    if len(rule) > LONGEST_RULE:
        raise HestonError(f"a rule may have at most {LONGEST_RULE} characters, and this has {len(rule)}")
    where = "".join(f" at {name} = {value:g}" for name, value in list(variables.items())[:1])
    try:
        return _value(_parse(rule), variables)
    except SyntaxError:
        allowed = ", ".join(["numbers", *variables, "+ - * / ^", "sqrt() and log()"])
        hint = ". Write a list as [a, b], and a number without commas" if "," in rule else ""
        raise HestonError(
            f"{rule!r} is not arithmetic. A rule under this key may use only {allowed}{hint}"
        ) from None
    except OverflowError:
        raise HestonError(f"{rule!r} explodes{where}: its value is too large") from None
    except (ValueError, ZeroDivisionError):
        raise HestonError(f"{rule!r} has no value{where}") from None


def in_ascii(rule: str) -> str:
    """The rule with ε written as eps, and so on."""
    return rule.translate(_IN_ASCII).strip()


def _parse(rule: str) -> ast.expr:
    text = in_ascii(rule).replace("^", "**")
    if text.isdecimal():  # Python refuses 010
        return ast.Constant(int(text))
    if not text.isprintable() or "#" in text:
        raise SyntaxError
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Python's remarks on text that is refused anyway
        return ast.parse(text, mode="eval").body


def _value(node: ast.expr, variables: Mapping[str, float]) -> float:
    value: Any
    match node:
        case ast.Constant(number) if type(number) in (int, float):
            value = number
        case ast.Name(name) if name in variables:
            value = variables[name]
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            value = _OPERATORS[type(op)](_value(operand, variables))
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            value = _OPERATORS[type(op)](_value(left, variables), _value(right, variables))
        case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
            value = _FUNCTIONS[name](_value(argument, variables))
        case _:
            raise SyntaxError
    if not math.isfinite(value):
        raise OverflowError
    return float(value)
