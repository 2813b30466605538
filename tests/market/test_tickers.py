"""A row a ticker."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from market.markets import quiet_fit

from hestonrv import Heston, Sampling, simulate_paths
from hestonrv.cli import main
from hestonrv.market import TooLittleDataError, fit_each_ticker
from hestonrv.market.tickers import each_ticker
from hestonrv.reading import read_tickers

DAYS = 2500


@pytest.fixture(scope="module")
def wide():
    paths = simulate_paths(Heston(5, 0.04, 0.5, -0.5), Sampling(1 / 252, 1, DAYS, 1 / 252), paths=3, seed=8)
    frame = pd.DataFrame(paths.price.T, columns=["AAA", "NEW", "ZZZ"])
    frame.loc[: DAYS - 30, "NEW"] = np.nan
    return frame.set_index(pd.bdate_range("2010-01-04", periods=DAYS, name="date")).reset_index()


@pytest.fixture(scope="module")
def long(wide, tmp_path_factory):
    path = tmp_path_factory.mktemp("tickers") / "long.csv"
    wide.melt("date", var_name="ticker", value_name="close").dropna().to_csv(path, index=False)
    return path


def run(*arguments):
    return CliRunner().invoke(main, ["fit", "--each-ticker", *map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize("workers", [1, 3])
def test_each_ticker_gets_the_fit_that_it_would_get_alone(wide, workers):
    fits = fit_each_ticker(wide, workers=workers)
    assert list(fits) == ["AAA", "ZZZ"]
    for name, result in fits.items():
        assert result.parameters == quiet_fit(wide[["date", name]]).parameters
    assert isinstance(fits.failures["NEW"], TooLittleDataError)


def test_a_failure_is_a_row_in_the_terminal_the_json_and_the_csv(long, tmp_path):
    shown = run(long, "-o", tmp_path)
    rows = {line.split()[0]: line for line in shown.stdout.splitlines()}
    assert shown.exit_code == 0
    assert "Too little data" in rows["NEW"]
    assert "Precision" in rows["AAA"]
    assert "3 tickers: 100%" in shown.stderr

    answers = json.loads(run(long, "--json").stdout, parse_constant=pytest.fail)
    table = pd.read_csv(tmp_path / "tickers.csv")
    assert [each["ticker"] for each in answers] == list(table.ticker) == ["AAA", "NEW", "ZZZ"]
    assert [each["error"] is None for each in answers] == list(table.error.isna()) == [True, False, True]
    alone = quiet_fit(long, ticker="ZZZ").kappa
    assert answers[2]["kappa"]["estimate"] == alone.estimate
    assert list(table.loc[2, ["kappa_low", "kappa_high"]]) == pytest.approx(alone.ci)


def test_a_fault_with_one_ticker_spares_the_others(wide):
    def work(prices, _):
        return 1 / (prices.name != "AAA")

    found = each_ticker(read_tickers(wide), work, 1, False)
    assert list(found) == ["NEW", "ZZZ"]
    assert isinstance(found.failures["AAA"].__cause__, ZeroDivisionError)


def test_a_dry_run_shows_each_ticker_however_short(long):
    answers = json.loads(run(long, "--dry-run", "--json").stdout)
    assert [each["data"]["rows"] for each in answers] == [DAYS, 29, DAYS]


def test_the_command_fails_if_every_ticker_does(long):
    result = run(long, "--to", "2010-02-01")
    assert result.exit_code == 1
    assert result.stdout.count("failed: ") == 3


def test_the_table_replaces_an_earlier_one_and_no_other_file(long, tmp_path):
    assert [run(long, "-o", tmp_path).exit_code for _ in range(2)] == [0, 0]
    (tmp_path / "tickers.csv").write_text("ticker,weight\nAAA,1\n")
    assert run(long, "-o", tmp_path).exit_code == 1
    assert (tmp_path / "tickers.csv").read_text() == "ticker,weight\nAAA,1\n"
