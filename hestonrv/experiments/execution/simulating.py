"""From a config to stored samples."""

import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from hestonrv.errors import HestonError
from hestonrv.experiments.config.loading import Config, ConfigSource, load_config
from hestonrv.experiments.execution.cluster import Cluster
from hestonrv.experiments.execution.executors import Executor, Threads, completed
from hestonrv.experiments.jobs import Chunk, group_into_tasks
from hestonrv.experiments.results import default_directory, stored_samples
from hestonrv.experiments.rows import Row
from hestonrv.experiments.storage.store import Store, open_store
from hestonrv.experiments.storage.versions import package_versions
from hestonrv.simulation import warn_if_feller_fails


def plan(config: ConfigSource) -> list[Row]:
    """The jobs of a config, with their resolved J, N and delta, and their rough cost in CPU seconds."""
    config = load_config(config)
    _warn_about_models(config)
    return [
        {"experiment": experiment.name} | job.describe() | {"cost": job.cost}
        for experiment in config.experiments
        for job in experiment.jobs
    ]


def simulate(
    config: ConfigSource,
    directory: Path | str | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Path:
    """Simulate what `directory` does not hold yet, and return the directory (default: outputs/<config name>).

    The work runs on `workers` threads (default: every core), or on the Dask cluster at `scheduler`. The
    results are the same either way.
    """
    with simulated(config, directory, workers, scheduler, progress) as store:
        return store.directory


@contextmanager
def simulated(
    config: ConfigSource,
    directory: Path | str | None,
    workers: int | None,
    scheduler: str | None,
    progress: bool,
) -> Iterator[Store]:
    """`simulate`, with the folder still locked for what comes next."""
    config = load_config(config)
    directory = default_directory(config.name) if directory is None else Path(directory)
    if scheduler is not None and workers is not None:
        raise HestonError("give either workers or a scheduler: a cluster sets its own number of workers")
    _warn_about_models(config)
    try:
        executor = Threads(workers) if scheduler is None else Cluster(scheduler)
        with closing(executor), open_store(directory) as store:
            _complete(store, _begin(store, config), executor, progress)
            for experiment in config.experiments:
                for name, content in experiment.export(stored_samples(store, experiment)).items():
                    store.write(f"{experiment.name}/{name}", content)
            yield store
    except KeyboardInterrupt as interrupt:
        if directory.is_dir():
            interrupt.add_note(f"Finished work is kept in {directory}.")
        raise


def _complete(store: Store, chunks: dict[str, Chunk], executor: Executor, progress: bool) -> None:
    missing = [chunk for name, chunk in chunks.items() if not store.has_chunk(name)]
    costs = {task: sum(chunk.cost for chunk in task) for task in group_into_tasks(missing)}
    tasks = sorted(costs, key=costs.__getitem__, reverse=True)  # so that no worker idles at the end
    total = sum(costs.values())
    with _progress_bar(total, len(chunks) - len(missing), len(chunks), progress) as bar:
        for task, results in completed(executor, tasks):
            for chunk, records in zip(task, results, strict=True):
                store.save_chunk(chunk.name, records)
            bar.update(min(costs[task], total - bar.n))


def _begin(store: Store, config: Config) -> dict[str, Chunk]:
    """Record the run, and give its chunks by name."""
    chunks: dict[str, Chunk] = {}
    experiments: dict[str, Any] = {}
    for experiment in config.experiments:
        jobs = []
        for job in experiment.jobs:
            own = {chunk.name: chunk for chunk in job.chunks(config.seed)}
            jobs.append(job.describe() | {"chunks": " ".join(own)})
            chunks |= own
        model = {key: value for key, value in vars(experiment.model).items() if key != "rho"}
        experiments[experiment.name] = {"model": model, "scheme": repr(experiment.scheme), "jobs": jobs}
    header = {"name": config.name, "seed": config.seed, "versions": package_versions()}
    store.begin(header | {"config": config.settings, "experiments": experiments})
    return chunks


def _warn_about_models(config: Config) -> None:
    for model in {each.model.feller_ratio: each.model for each in config.experiments}.values():
        warn_if_feller_fails(model)


def _progress_bar(cost: float, stored: int, chunks: int, shown: bool) -> "tqdm[Any]":
    if shown and stored:
        tqdm.write(f"{stored} of {chunks} chunks are already stored.", file=sys.stderr)
    return tqdm(
        total=cost,
        desc="simulating",
        bar_format="{l_bar}{bar}| {elapsed} gone, {remaining} left",
        mininterval=0.2 if sys.stderr.isatty() else 10,  # spare a log file
        smoothing=0.05,
        disable=not (shown and cost),
    )
