import io

import pytest

from hestonrv.reading import ReadOptions, read_prices


@pytest.fixture
def read():
    """Read a file given as text or bytes, with options as keywords."""

    def read(content, **options):
        content = content.encode() if isinstance(content, str) else content
        return read_prices(io.BytesIO(content), ReadOptions(**options))

    return read


@pytest.fixture
def small_blocks(monkeypatch):
    """Make a file of a few hundred rows span many blocks, as a huge one does."""
    monkeypatch.setattr("hestonrv.reading.formats.decoding.BLOCK_BYTES", 2000)
