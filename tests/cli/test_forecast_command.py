"""`hestonrv forecast`: what it prints and what it writes."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from market.markets import market

from hestonrv.cli import main


def run(*arguments):
    return CliRunner().invoke(main, ["forecast", *map(str, arguments)])


@pytest.fixture(scope="module")
def prices(tmp_path_factory):
    path = tmp_path_factory.mktemp("prices") / "prices.csv"
    market(300, steps=26, minutes=15).frame().to_csv(path, index=False)
    return path


def test_the_files_bear_out_the_json(prices, tmp_path):
    done = run(prices, "--backtest", "--horizon", "5,1", "--overnight", "drop", "--json", "-o", tmp_path)
    assert done.exit_code == 0, done.output
    answer = json.loads(done.stdout)
    assert (answer["model"], answer["second_factor"]["warranted"]) == ("heston", False)

    ahead = pd.read_csv(tmp_path / "forecast.csv")
    assert ahead.variance.tolist() == pytest.approx([each["variance"] for each in answer["forecasts"]])
    assert ahead.volatility.tolist() == pytest.approx(np.sqrt(ahead.variance).tolist())
    ends = ahead[[f"variance_{end}" for end in ("low_90", "low_50", "high_50", "high_90")]]
    assert (np.diff(ends) > 0).all()

    past = pd.read_csv(tmp_path / "backtest.csv")
    assert list(past)[:5] == ["time", "horizon", "model", "forecast", "realized"]
    ratio = past.realized / past.forecast
    past["loss"], past["held"] = ratio - np.log(ratio) - 1, past.realized.between(past.low_90, past.high_90)
    means = past.groupby(["model", "horizon"])[["loss", "held"]].mean()
    assert len(answer["backtest"]["scores"]) == len(means) == 10
    for score in answer["backtest"]["scores"]:
        loss, held = means.loc[score["model"], score["horizon"]]
        assert score["ratio"] == pytest.approx(loss / means.loss["log-har", score["horizon"]])
        assert (score["coverage_90"] or 0) == pytest.approx(held)

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert answer["backtest"]["verdict"] in page
    assert page.count("<img") == 2


def test_the_summary_gives_the_forecast_and_a_users_file_is_spared(prices, tmp_path):
    (tmp_path / "forecast.csv").write_text("mine")
    done = run(prices, "--model", "two-factor", "-o", tmp_path)
    volatility = json.loads(run(prices, "--model", "two-factor", "--json").stdout)["forecasts"][2][
        "volatility"
    ]
    assert f"{volatility:.1%}" in done.stdout
    assert "forecast.csv is in the way" in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_each_ticker_has_a_row_even_if_it_fails(tmp_path):
    dates, price = market(300, steps=1).closes()
    long = pd.DataFrame({"date": dates, "ticker": "LONG", "close": price})
    pd.concat([long, long[:9].assign(ticker="SHORT")]).to_csv(tmp_path / "both.csv", index=False)
    done = run(tmp_path / "both.csv", "--each-ticker", "--workers", 1, "--backtest", "-o", tmp_path)
    assert done.exit_code == 0, done.output
    rows = pd.read_csv(tmp_path / "tickers.csv", index_col="ticker")
    assert rows.variance_h22.notna().tolist() == rows.error.isna().tolist() == [True, False]
    assert f"{rows.qlike_ratio_h5['LONG']:.3f}" in done.stdout
    assert set(pd.read_csv(tmp_path / "backtest.csv").ticker) == {"LONG"}


def test_neither_a_fit_nor_a_failure_replaces_the_table_of_forecasts(tmp_path):
    dates, price = market(300, steps=1).closes()
    pd.DataFrame({"date": dates, "ticker": "A", "close": price}).to_csv(tmp_path / "a.csv", index=False)
    flags = [str(tmp_path / "a.csv"), "--each-ticker", "-o", str(tmp_path)]
    assert run(*flags, "--horizon", 3).exit_code == run(*flags).exit_code == 0
    table = (tmp_path / "tickers.csv").read_text()
    assert "in the way" in CliRunner().invoke(main, ["fit", "--model", "two-factor", *flags]).stderr
    assert "every ticker failed" in run(*flags, "--from", "2200-01-01").stderr
    assert (tmp_path / "tickers.csv").read_text() == table


def test_a_dry_run_of_closes_has_the_windows_of_the_forecast(tmp_path):
    dates, price = market(300, steps=1).closes()
    pd.DataFrame({"date": dates, "close": price}).to_csv(tmp_path / "a.csv", index=False)
    dry, real = (run(tmp_path / "a.csv", "--json", *flags).stdout for flags in (["--dry-run"], []))
    assert json.loads(dry)["data"] == json.loads(real)["data"]


def test_it_takes_every_option_of_fit(prices):
    flags = {
        name: {flag for p in main.commands[name].params for flag in p.opts} for name in ("fit", "forecast")
    }
    assert flags["fit"] <= flags["forecast"]
    done = run(prices, "--dry-run", "--window", "2d", "--horizon", 3, "--json")
    assert json.loads(done.stdout)["data"]["windows"] == 150


@pytest.mark.parametrize(
    ("flags", "cause"), [(["--horizon", "1d"], "numbers of windows"), (["--first", 200], "Add --backtest")]
)
def test_a_mistaken_flag_is_named(prices, flags, cause):
    done = run(prices, *flags)
    assert done.exit_code == 2
    assert cause in done.stderr
