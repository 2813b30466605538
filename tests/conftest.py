import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of reference values and market files, which cannot be redistributed."""
    folder = os.environ.get("HESTONRV_SHARED")
    if not folder:
        pytest.skip("HESTONRV_SHARED is not set")
    return Path(folder)
