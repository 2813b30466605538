"""Mids, signs and splits."""

import numpy as np
import pytest
from reading.daily import DAYS, HIGH, LOW, MILLIS, OPEN, PRICE, RETURNS, SIZE, N, csv


def test_a_blank_side_is_unchanged_and_a_zero_side_is_no_quote(read):
    series = read("time,bid,ask\n1600000000,10,12\n1600000001,,14\n1600000002,0,14")
    assert series.price.tolist() == [11, 12, 0]


def test_the_adjusted_close_is_taken_only_across_a_split(read):
    header, before = "Date,Open,Close,Adj Close", np.arange(N) < 200
    dividend = read(csv(header, DAYS, OPEN, PRICE, PRICE * np.where(before, 0.99, 1)))
    split = read(csv(header, DAYS, OPEN * (1 + before), PRICE * (1 + before), PRICE))
    assert (dividend.price_column, split.price_column) == ("Close", "Adj Close")
    np.testing.assert_allclose(np.c_[split.open, split.price], np.c_[OPEN, PRICE])


def test_both_closes_are_handed_on_unless_a_stated_one_must_win(read):
    doubled = PRICE * (1 + (np.arange(N) < 200))
    text = csv("Date,Close,Adj Close", DAYS, doubled, PRICE)
    series = read(text)
    np.testing.assert_array_equal(np.c_[series.adjusted, series.unadjusted], np.c_[PRICE, doubled])
    stated = read(text, price_column="Close")
    np.testing.assert_array_equal(stated.price, doubled)
    assert stated.adjusted is None


def test_returns_beside_the_prices_show_their_splits(read):
    split = PRICE * np.where(np.arange(N) < 200, 1.3, 1)
    true, naive = (np.r_[0, np.diff(prices) / prices[:-1]] for prices in (PRICE, split))
    np.testing.assert_allclose(read(csv("date,PRC,RET", DAYS, split, true)).price, PRICE)
    for returns in (naive, RETURNS):  # computed from these prices, and another asset's
        series = read(csv("date,PRC,RET", DAYS, split, returns))
        np.testing.assert_array_equal(series.price, split)
        assert series.adjusted is None


@pytest.mark.parametrize("share", [0.01, 0.4, 0.9])
def test_a_minus_that_marks_a_midpoint_is_dropped(read, share):
    sign = np.where(5000 * share > SIZE, -1, 1)
    series = read(csv("date,BIDLO,ASKHI,PRC", DAYS, sign * LOW, sign * HIGH, sign * PRICE))
    np.testing.assert_array_equal(np.c_[series.low, series.price], np.c_[LOW, PRICE])
    assert f"dropped: {np.sum(sign < 0)}" in series.notes[0]


@pytest.mark.parametrize(
    "values", [PRICE - np.median(PRICE), np.where(SIZE < 300, -999, PRICE)], ids=["through zero", "codes"]
)
def test_other_negative_prices_are_handed_on(read, values):
    np.testing.assert_array_equal(read(csv("date,close", DAYS, values)).price, values)


def test_quotes_keep_their_venue(read, small_blocks):
    venues = np.array(["N", "P", "T"])[SIZE % 3]
    series = read(csv("time,EX,BID,ASK", MILLIS, venues, LOW, HIGH))
    np.testing.assert_array_equal(np.array(series.venues)[series.venue], venues)
    assert read(csv("time,EX,BID,ASK", MILLIS, "N", LOW, HIGH)).venue is None


def test_crsp_prices_may_all_be_midpoints(read):
    np.testing.assert_array_equal(read(csv("date,PRC", DAYS, -PRICE)).price, PRICE)
    np.testing.assert_array_equal(read(csv("date,close", DAYS, -PRICE)).price, -PRICE)
