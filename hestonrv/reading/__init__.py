"""Price files in any common layout, as one series in time order.

sources, text        paths, folders and archives -> lines of text
shape, delimited     lines -> a Table of cells; `frames` makes one from Parquet, data frames or arrays
layout               a sample of the Table -> which columns hold the time, the price and the ticker
rows, assembly       all rows -> a series, with each guess checked on all of them
merging              the series of several files -> one
"""

from hestonrv.reading.options import ReadOptions
from hestonrv.reading.reader import read_prices
from hestonrv.reading.series import Guess, PriceSeries

__all__ = ["Guess", "PriceSeries", "ReadOptions", "read_prices"]
