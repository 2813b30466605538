"""Finding a stored run, opening it, and turning its samples into tables."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from tqdm import tqdm

from hestonrv._files import csv_text
from hestonrv.errors import HestonWarning, RunError
from hestonrv.experiments.claims import Verdict, judge
from hestonrv.experiments.config.fields import Field
from hestonrv.experiments.config.loading import (
    PRICE_FILE_HINT,
    Config,
    ConfigSource,
    bundled_configs,
    load_config,
    read_config,
)
from hestonrv.experiments.jobs import Job, Records
from hestonrv.experiments.kinds.base import Experiment, Samples
from hestonrv.experiments.rows import Row
from hestonrv.experiments.storage.store import MANIFEST, Store, open_store, read_manifest

_MISSING_JOBS_SHOWN = 8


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
    """Turn the samples of a run, given by its folder or its config, into CSV files. Simulates nothing."""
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
    config = load_config(run)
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
    config = _stored_config(store)
    jobs = sum(len(each.jobs) for each in config.experiments)
    # Usually over in a moment, but an exact value of high order takes seconds.
    with tqdm(total=jobs, desc="estimating", unit="job", delay=3, mininterval=1, disable=not progress) as bar:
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
    for name, rows in files.items():
        if failed := [row for row in rows if row.get("failed")]:
            worst = max(failed, key=lambda row: row["failed"])
            warnings.warn(
                f"some paths gave no estimate in {len(failed)} rows of {name}: up to {worst['failed']} of "
                f"{worst['paths']} ({worst['estimator']}, {worst['quantity']}, eps = {worst['eps']:g}). "
                "The column `failed` counts them, and the other columns leave them out.",
                HestonWarning,
                stacklevel=3,
            )
    return Results(store.directory, config, tables, verdicts)


def stored_samples(
    store: Store, experiment: Experiment, on_job: Callable[[], object] = lambda: None
) -> Samples:
    """Chunks are found by the names in the manifest, so a run opens whatever version made it."""
    chunks = dict(zip(experiment.jobs, _chunk_names(store, experiment), strict=True))

    def samples(job: Job) -> Iterator[Records]:
        on_job()
        return map(store.load_chunk, chunks[job])

    return samples


def _chunk_names(store: Store, experiment: Experiment) -> list[list[str]]:
    try:
        names = [job["chunks"].split() for job in store.manifest["experiments"][experiment.name]["jobs"]]
    except (KeyError, TypeError, AttributeError):
        names = []
    if len(names) != len(experiment.jobs):
        raise _damaged(store)
    return names


def _stored_config(store: Store) -> Config:
    """The run's config, once every chunk of it is known to be whole."""
    if not {"name", "config", "versions"} <= store.manifest.keys():
        raise _damaged(store)
    origin = str(store.directory / MANIFEST)
    config = read_config(store.manifest["name"], Field(store.manifest["config"], origin, {}))
    missing = []
    for experiment in config.experiments:
        for job, names in zip(experiment.jobs, _chunk_names(store, experiment), strict=True):
            if absent := sum(not store.has_chunk(name) for name in names):
                model, sampling = job.case
                cell = f"rho = {model.rho:g}, eps = {sampling.eps:g}, J = {sampling.J}"
                missing.append(f"  {experiment.name}: {cell}: {absent} of {len(names)} chunks")
    if missing:
        more = len(missing) - _MISSING_JOBS_SHOWN
        lines = [
            f"the run in {store.directory} is unfinished. Missing or damaged:",
            *missing[:_MISSING_JOBS_SHOWN],
            *([f"  and chunks of {more} more jobs"] if more > 0 else []),
            "Run the same `hestonrv simulate` or `hestonrv run` command again: it computes only these.",
        ]
        raise RunError("\n".join(lines))
    return config


def _damaged(store: Store) -> RunError:
    return RunError(
        f"{store.directory / MANIFEST} is damaged. Run `hestonrv simulate` again: it reuses the samples."
    )
