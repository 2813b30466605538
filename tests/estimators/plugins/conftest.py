import sys

import pytest

from hestonrv.estimators.plugins import registering


@pytest.fixture(autouse=True)
def fresh_registry(monkeypatch):
    monkeypatch.setattr(registering, "_registered", {})
    monkeypatch.setattr(registering, "_digests_before_running", {})
    monkeypatch.setattr(sys, "path", list(sys.path))
