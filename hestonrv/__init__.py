"""Realized variance and parameter estimation in the Heston model.

__init__.pyi lists the public API. Each name is imported on first use, so that `hestonrv --help` need not wait
for numba, polars or matplotlib.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
