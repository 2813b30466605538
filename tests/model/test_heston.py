import json
import math
import pickle

import pytest

from hestonrv import Heston, HestonError
from hestonrv.model import Factor, Jumps, Noise

FULL = Heston(
    5, 0.04, 0.5, -0.5, 0.1, 0.03, Jumps(4, -0.05, 0.02), Noise(5e-4, 0.01), Factor(1, 0.02, 0.2, v0=0)
)


def test_values_have_flat_names_and_give_the_model_back():
    assert list(FULL.values()) == [
        *("kappa", "theta", "gamma", "rho", "mu", "jump_rate", "jump_mean", "jump_sd"),
        *("noise_sd", "noise_tick", "kappa2", "theta2", "gamma2", "rho2"),
    ]
    assert (FULL.values()["jump_mean"], FULL.values()["theta2"]) == (-0.05, 0.02)
    assert Heston.from_values(FULL.values(), v0=0.03, second_v0=0) == FULL
    assert Heston.from_values({"kappa": 1, "theta": 2, "gamma": 3}) == Heston(1, 2, 3)


def test_a_model_survives_json_repr_and_pickle():
    assert Heston(**json.loads(json.dumps(FULL.to_dict()))) == FULL
    assert eval(repr(FULL)) == pickle.loads(pickle.dumps(FULL)) == FULL


def test_absent_components_are_not_shown():
    assert (
        repr(Heston(1, 2, 3)) == "Heston(kappa=1.0, theta=2.0, gamma=3.0, rho=0.0, mu=0.0, v0='stationary')"
    )


def test_factors_are_plain_models_and_only_the_first_drifts():
    assert FULL.factors == (Heston(5, 0.04, 0.5, -0.5, 0.1, 0.03), Heston(1, 0.02, 0.2, v0=0))
    assert FULL.mean_variance == pytest.approx(0.06)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"rho": 1.01}, "rho must lie between -1 and 1"),
        ({"theta": math.nan}, "theta must be a finite"),
        ({"kappa": 0}, "kappa must be positive"),
        ({"v0": "steady"}, "v0 must be 'stationary'"),
        ({"jumps": {"rate": -1, "mean": 0, "sd": 1}}, "jump_rate must lie between 0"),
        ({"jumps": {"rate": 1}}, "jumps needs mean and sd"),
        ({"noise": 0.001}, "noise must be a Noise or a dict of sd, tick"),
        ({"noise": {"std": 0.001}}, "noise has no 'std'"),
        ({"second": {"kappa": 1, "theta": 1, "gamma": 1, "rho": 2}}, "rho2"),
        ({"second": {"kappa": 1, "theta": 1, "gamma": 1, "v0": -1}}, "second factor's v0"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(HestonError, match=cause):
        Heston(**{"kappa": 1, "theta": 1, "gamma": 1} | arguments)


def test_unknown_values_are_refused():
    with pytest.raises(HestonError, match="no parameter 'sigma'"):
        Heston.from_values({"kappa": 1, "theta": 1, "sigma": 1})
