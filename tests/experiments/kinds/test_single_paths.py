"""Snapshots and price files under frictions."""

import numpy as np
from grids import JUMPS, NOISE, config, tables
from small_study import rows

from hestonrv.experiments.rows import where


def test_a_snapshot_s_measures_share_one_path(tmp_path):
    keys = {
        "kind": "snapshot",
        "eps": "1/252",
        "J": 390,
        "measure": ["rv", "preaveraged"],
        "target": "integrated",
    }
    points = tables(config({"noise": NOISE}, **keys), tmp_path)["paths"]
    rv, robust = (
        np.array([(p["V"], p["Y"]) for p in where(points, measure=name)]) for name in keys["measure"]
    )
    assert (rv[:, 0] == robust[:, 0]).all()
    for path, bias in ((rv, 2 * 390 * 252 * NOISE["sd"] ** 2), (robust, 0)):
        errors = path[:, 1] - path[:, 0]
        assert abs(errors.mean() - bias) < 4 * errors.std() / np.sqrt(errors.size)


def test_a_price_file_is_rounded_at_its_own_price(tmp_path):
    study = config({"noise": {"tick": 0.25}, "jumps": JUMPS}, kind="prices", days=20, price=33.1)
    (truth,) = tables(study, tmp_path)["truth"]
    ticks = np.array([float(row["price"]) for row in rows(tmp_path / "x" / "prices.csv")]) / 0.25
    assert np.allclose(ticks, ticks.round(), rtol=0, atol=1e-5) and np.ptp(ticks) > 1
    assert (truth["noise_tick"], truth["jump_rate"]) == (0.25, 25)
