"""What run.json says of a study, and the study that a run.json stands for.

The order of its keys means nothing, since tools that reformat JSON may sort them. Its lists keep theirs.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from hestonrv.errors import RunError
from hestonrv.experiments.config.fields import Field
from hestonrv.experiments.config.loading import Config, read_config
from hestonrv.experiments.jobs import Chunk, Job, Records
from hestonrv.experiments.kinds.base import Experiment, Samples, cell_text
from hestonrv.experiments.storage.formats import format_needed
from hestonrv.experiments.storage.store import MANIFEST, Store
from hestonrv.experiments.storage.versions import package_versions

_MISSING_JOBS_SHOWN = 8


def record_study(store: Store, config: Config) -> dict[str, Chunk]:
    """Make this study the folder's run, and give its chunks by name."""
    chunks: dict[str, Chunk] = {}
    experiments: dict[str, Any] = {}
    for position, experiment in enumerate(config.experiments):
        jobs = []
        for job in experiment.jobs:
            own = {chunk.name: chunk for chunk in job.chunks(config.seed)}
            jobs.append(job.describe() | {"chunks": " ".join(own)})
            chunks |= own
        experiments[experiment.name] = _setting(experiment) | {"position": position, "jobs": jobs}
    store.begin(
        {
            "format_version": format_needed(config.settings),
            "name": config.name,
            "seed": config.seed,
            "versions": package_versions(),
            **({"plugins": config.plugins} if config.plugins else {}),
            "config": config.settings,
            "experiments": experiments,
        }
    )
    return chunks


def stored_study(store: Store) -> Config:
    """The run's config, with its jobs in their stored order, once every chunk is known to be whole."""
    manifest = store.manifest
    try:
        name, settings, stored = str(manifest["name"]), manifest["config"], dict(manifest["experiments"])
        order = sorted(stored, key=lambda key: stored[key].get("position", 0))
        chunks = {key: [str.split(job["chunks"]) for job in stored[key]["jobs"]] for key in order}
        dict(manifest["versions"])
    except (KeyError, TypeError, ValueError, AttributeError):
        raise _unusable(store, "is damaged") from None
    config = read_config(name, Field(settings, str(store.directory / MANIFEST), {}), stored=True)
    experiments = {each.name: each for each in config.experiments}
    if experiments.keys() != stored.keys() or config.seed != manifest.get("seed"):
        raise _mismatch(store, "the experiments or the seed")
    for key, experiment in experiments.items():
        if differing := [k for k, now in _setting(experiment).items() if not _same(now, stored[key].get(k))]:
            raise _mismatch(store, f"the {differing[0]} of {key}")
        experiment.jobs = _in_stored_order(store, experiment, stored[key]["jobs"])
    _refuse_if_unfinished(store, [(experiments[key], chunks[key]) for key in order])
    return replace(config, experiments=tuple(experiments[key] for key in order))


def stored_samples(
    store: Store, experiment: Experiment, on_job: Callable[[], object] = lambda: None
) -> Samples:
    """For an experiment that was just recorded, or that `stored_study` gave.

    Chunks are found by the names in the manifest, so a run opens whatever version made it.
    """
    entries = dict(zip(experiment.jobs, store.manifest["experiments"][experiment.name]["jobs"], strict=True))

    def samples(job: Job) -> Iterator[Records]:
        on_job()
        paths = 0
        for records in map(store.load_chunk, entries[job]["chunks"].split()):
            if (paths := paths + len(records)) > job.paths:
                break
            yield records
        if paths != job.paths:
            raise _mismatch(store, f"the paths of {experiment.name} with {_job_text(job.describe())}")

    return samples


def _setting(experiment: Experiment) -> dict[str, Any]:
    return {"model": experiment.describe_model(), "scheme": repr(experiment.scheme)}


def _in_stored_order(store: Store, experiment: Experiment, entries: list[dict[str, Any]]) -> tuple[Job, ...]:
    """The config's job for each stored one, found by its values."""
    unpaired: dict[object, list[Job]] = defaultdict(list)
    for job in experiment.jobs:
        unpaired[_comparable(job.describe())].append(job)
    jobs = []
    for entry in entries:
        values = {key: value for key, value in entry.items() if key != "chunks"}
        if not (equal := unpaired[_comparable(values)]):
            raise _mismatch(store, f"the job of {experiment.name} with {_job_text(values)}")
        jobs.append(equal.pop(0))
    if left := [job for equal in unpaired.values() for job in equal]:
        raise _mismatch(store, f"the job of {experiment.name} with {_job_text(left[0].describe())}")
    return tuple(jobs)


def _same(first: object, second: object) -> bool:
    return _comparable(first) == _comparable(second)


def _comparable(value: object) -> object:
    """Numbers lose their last digits, in which another machine's eps^0.5 may differ."""
    if isinstance(value, dict):
        return frozenset((key, _comparable(each)) for key, each in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(_comparable, value))
    return float(f"{value:.12g}") if isinstance(value, float) else value


def _refuse_if_unfinished(store: Store, experiments: list[tuple[Experiment, list[list[str]]]]) -> None:
    missing = [
        f"  {experiment.name}: {_job_text(job.describe())}: {absent} of {len(names)} chunks"
        for experiment, chunks in experiments
        for job, names in zip(experiment.jobs, chunks, strict=True)
        if (absent := sum(not store.has_chunk(name) for name in names))
    ]
    if missing:
        more = len(missing) - _MISSING_JOBS_SHOWN
        lines = [
            f"the run in {store.directory} is unfinished. Missing or damaged:",
            *missing[:_MISSING_JOBS_SHOWN],
            *([f"  and chunks of {more} more jobs"] if more > 0 else []),
            "Run the same `hestonrv simulate` or `hestonrv run` command again: it computes only these.",
        ]
        raise RunError("\n".join(lines))


def _job_text(values: dict[str, Any]) -> str:
    implied = ("J_rule", "N", "delta", "paths")
    return cell_text(values, [key for key, value in values.items() if key not in implied and value != ""])


def _mismatch(store: Store, what: str) -> RunError:
    return _unusable(store, f"has been changed: its config and its samples disagree on {what}")


def _unusable(store: Store, problem: str) -> RunError:
    return RunError(
        f"{store.directory / MANIFEST} {problem}. Run `hestonrv simulate` again: it reuses the samples."
    )
