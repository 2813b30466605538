"""From a config to stored samples."""

import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from hestonrv._progress import progress_bar
from hestonrv.errors import HestonError
from hestonrv.experiments.config.loading import Config, ConfigSource, load_config
from hestonrv.experiments.execution.cluster import Cluster
from hestonrv.experiments.execution.executors import Executor, Threads, completed
from hestonrv.experiments.jobs import Chunk, group_into_tasks, task_cost
from hestonrv.experiments.results import default_directory
from hestonrv.experiments.rows import Row
from hestonrv.experiments.storage.manifest import record_study, stored_samples
from hestonrv.experiments.storage.store import Store, open_store
from hestonrv.simulation import warn_if_feller_fails


def plan(config: ConfigSource) -> list[Row]:
    """The jobs of a config, as --dry-run lists them.

    Parameters
    ----------
    config
        A YAML file, the name of a bundled config, a dict, or what `load_config` gave.

    Returns
    -------
    list of dict
        A row a job, with its resolved J, N and delta, and its rough `cost` in CPU seconds.
    """
    config = load_config(config)
    _warn_about_models(config)
    return [
        {"experiment": experiment.name} | job.describe() | {"cost": job.cost}
        for experiment in config.experiments
        for job in experiment.jobs
    ]


def total_cost(config: Config) -> float:
    """Rough CPU seconds. It is less than the sum over jobs, which may share their paths."""
    jobs = (job for experiment in config.experiments for job in experiment.jobs)
    chunks = dict.fromkeys(chunk for job in jobs for chunk in job.chunks(config.seed))
    return sum(map(task_cost, group_into_tasks(chunks)))


def simulate(
    config: ConfigSource,
    directory: Path | str | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Path:
    """Simulate what the run's folder does not hold yet.

    Parameters
    ----------
    config
        A YAML file, the name of a bundled config, a dict, or what `load_config` gave.
    directory
        The run's folder. The default is outputs/<config name>.
    workers
        How many threads do the work. The default is one a core; the results are the same either way.
    scheduler
        The address of a Dask scheduler, to work on its cluster instead.
    progress
        Whether to show progress on standard error.

    Returns
    -------
    Path
        The run's folder.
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
            _complete(store, record_study(store, config), executor, progress)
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
    costs = {task: task_cost(task) for task in group_into_tasks(missing)}
    tasks = sorted(costs, key=costs.__getitem__, reverse=True)  # so that no worker idles at the end
    total = sum(costs.values())
    if progress and (stored := len(chunks) - len(missing)):
        print(f"{stored} of {len(chunks)} chunks are already stored.", file=sys.stderr)
    with progress_bar("simulating", total, progress and bool(tasks)) as bar:
        for task, results in completed(executor, tasks):
            for chunk, records in zip(task, results, strict=True):
                store.save_chunk(chunk.name, records)
            bar.update(min(costs[task], total - bar.n))


def _warn_about_models(config: Config) -> None:
    models = (model for experiment in config.experiments for model in experiment.models)
    for model in {model.feller_ratio: model for model in models}.values():
        warn_if_feller_fails(model)
