"""The reader's names at the address that programs know. It lives in `hestonrv.reading`."""

from hestonrv.reading import Guess, PriceSeries, ReadOptions, read_prices

__all__ = ["Guess", "PriceSeries", "ReadOptions", "read_prices"]
