import pytest
import small_study
from click.testing import CliRunner

import hestonrv
from hestonrv.cli import main


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("config") / "study.yaml"
    path.write_text(small_study.TEXT)
    return path


@pytest.fixture(scope="session")
def finished(study, tmp_path_factory):
    """The study's folder, simulated by one worker and estimated. Copy it before changing it."""
    folder = hestonrv.simulate(study, tmp_path_factory.mktemp("finished"), workers=1, progress=False)
    hestonrv.estimate(folder)
    return folder


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command line in an empty folder. An exception that would be a traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
