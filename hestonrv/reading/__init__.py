"""Price files in any common layout, as series in time order.

formats/             paths, archives and objects -> a RawTable of cells
layout               a sample of the RawTable -> which columns hold what, by columns/ and timestamps/
survey, scan         every RawTable, read once -> each ticker's TickerRows
assembly             TickerRows -> a series, with each guess checked on all of them
merging, returns     the series of several files -> one, compounded if it holds returns
"""

from hestonrv.reading.options import ReadOptions
from hestonrv.reading.reader import read_prices, read_tickers
from hestonrv.reading.series import Guess, PriceSeries

__all__ = ["Guess", "PriceSeries", "ReadOptions", "read_prices", "read_tickers"]
