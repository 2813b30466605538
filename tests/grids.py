"""Small studies of one experiment, `x`, on daily windows of a stock."""

import warnings

import hestonrv

STOCK = {"kappa": 5, "theta": 0.04, "gamma": 0.5, "rho": -0.5}
NOISE, JUMPS = {"sd": 0.0005}, {"rate": 25, "mean": 0, "sd": 0.02}
SECOND = {"kappa": 0.5, "theta": 0.02, "gamma": 0.1}


def config(top=None, **keys):
    return {"seed": 3, "model": STOCK | (top or {}), "experiments": {"x": keys}}


def norms(top=None, **keys):
    usual = {"kind": "lq_error", "eps": "1/252", "J": 78, "q": 2, "T": "1/252", "paths": 4000}
    return config(top, **usual | keys)


def fits(top=None, **keys):
    usual = {"kind": "estimation", "eps": "1/252", "J": 78, "regimes": {"days": {"T": 4}}, "paths": 10}
    return config(top, **usual | keys)


def tables(study, folder):
    """Those of `x`. Its warnings are among them, and so are not issued."""
    with warnings.catch_warnings(action="ignore", category=hestonrv.HestonWarning):
        return hestonrv.estimate(hestonrv.simulate(study, folder, workers=1, progress=False)).tables["x"]


def warned(found):
    return " ".join(row["warning"] for row in found.get("warnings", []))
