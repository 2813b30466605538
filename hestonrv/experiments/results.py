"""Finding a stored run, opening it, and turning its samples into tables."""

import warnings
from dataclasses import dataclass, field
from pathlib import Path

from hestonrv._files import csv_text
from hestonrv._progress import progress_bar
from hestonrv.errors import HestonWarning, RunError
from hestonrv.experiments.claims import Verdict, judge
from hestonrv.experiments.config.loading import (
    PRICE_FILE_HINT,
    Config,
    ConfigSource,
    bundled_configs,
    load_stored_config,
)
from hestonrv.experiments.rows import Row
from hestonrv.experiments.storage.manifest import stored_samples, stored_study
from hestonrv.experiments.storage.store import MANIFEST, Store, open_store, read_manifest

_SECONDS_WITHOUT_A_BAR = 3  # it is usually over sooner, but an exact value of high order takes seconds


@dataclass(frozen=True)
class Results:
    """What a run found.

    `tables[experiment][name]` holds the rows of `directory/<experiment>/<name>.csv` as dicts, ready for
    `pandas.DataFrame`. A value that does not exist is NaN here and empty in the file.
    """

    directory: Path
    config: Config
    tables: dict[str, dict[str, list[Row]]] = field(repr=False)
    verdicts: list[Verdict] = field(repr=False)


def estimate(run: ConfigSource) -> Results:
    """Turn the samples of a run into CSV files. Simulates nothing, and needs none of the run's plugins.

    Parameters
    ----------
    run
        The run's folder, or the config that `simulate` took.

    Returns
    -------
    Results
    """
    with open_store(find_run(run)) as store:
        return write_tables(store)


def default_directory(name: str) -> Path:
    """Where the run of a config goes unless told otherwise."""
    return Path("outputs", name)


def find_run(run: ConfigSource) -> Path:
    """The folder of a run, given that folder or the config that `simulate` took."""
    if isinstance(run, Path | str):
        path = Path(run)
        if (path / MANIFEST).is_file():
            return path
        if not path.is_file() and str(run) not in bundled_configs():
            remedy = (
                PRICE_FILE_HINT.format(run) if path.is_dir() else "Give the folder that `simulate` wrote."
            )
            raise RunError(f"there is no run in {run}: {path / MANIFEST} does not exist. {remedy}")
    config = load_stored_config(run)
    name = run if isinstance(run, Path | str) else config.name
    directory = default_directory(config.name)
    if not (directory / MANIFEST).is_file():
        raise RunError(f"there is no run in {directory}. Run `hestonrv simulate {name}` first.")
    if (read_manifest(directory) or {}).get("config") != config.settings:
        warnings.warn(
            f"{directory} was simulated with other settings than {name} now has. These results are of the "
            "stored settings; run `hestonrv simulate` to bring them up to date.",
            HestonWarning,
            stacklevel=3,
        )
    return directory


def write_tables(store: Store, progress: bool = True) -> Results:
    """`estimate`, in a folder that is already open."""
    config = stored_study(store)
    jobs = sum(len(each.jobs) for each in config.experiments)
    with progress_bar("estimating", jobs, progress, _SECONDS_WITHOUT_A_BAR) as bar:
        tables = {
            each.name: each.summarise(stored_samples(store, each, bar.update)) for each in config.experiments
        }
    verdicts = judge(config.claims, [(each, tables[each.name]) for each in config.experiments])
    files = {f"{name}/{stem}.csv": rows for name in tables for stem, rows in tables[name].items()}
    for name, rows in (files | {"verdicts.csv": [verdict._asdict() for verdict in verdicts]}).items():
        if rows:
            store.write(name, csv_text(list(rows[0]), (list(row.values()) for row in rows)))
    if config.claims and not verdicts:
        message = "no verdicts: this run lacks the model or the cells that the paper's claims are about."
        warnings.warn(message, HestonWarning, stacklevel=3)
    for name, own in tables.items():
        for row in own.get("warnings", []):
            warnings.warn(f"{name}: {row['warning']}", HestonWarning, stacklevel=3)
    return Results(store.directory, config, tables, verdicts)
