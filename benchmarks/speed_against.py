"""Wall time of `run quick` and `run paper`, beside that of another revision. Run it on an idle machine.

python benchmarks/speed_against.py 7b3caf4 [--rounds 3] [--configs quick paper]
"""

import argparse
import statistics
import subprocess
import tempfile
from pathlib import Path

import timing

ROOT = Path(__file__).resolve().parents[1]
# These name the source that made the samples, so two revisions never agree on them.
BOOKKEEPING = ("samples", "run.json", ".lock")


def unpack(revision: str, folder: Path) -> Path:
    folder.mkdir()
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", revision, "hestonrv", "configs"])
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


def outputs(folder: Path) -> dict[Path, bytes]:
    files = {path.relative_to(folder): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in files.items() if name.parts[0] not in BOOKKEEPING}


def compare(config: str, sources: dict[str, Path], rounds: int, scratch: Path) -> list[str]:
    """The two take turns, so that a slow spell of the machine favours neither."""
    walls: dict[str, list[float]] = {name: [] for name in sources}
    for turn in range(rounds):
        for name, source in sources.items():
            folder = scratch / f"{config} {name} {turn}"
            walls[name].append(timing.hestonrv("run", config, "-o", folder, source=source).wall)
    ratios = [ours / theirs for theirs, ours in zip(*walls.values(), strict=True)]
    theirs, ours = (outputs(scratch / f"{config} {name} 0") for name in sources)
    changed = sorted(str(name) for name in theirs if ours.get(name) != theirs[name])
    return [
        f"`run {config}`",
        *(f"{statistics.median(times):.1f} s" for times in walls.values()),
        f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})",
        f"{len(theirs) - len(changed)} of {len(theirs)}",
        ", ".join(changed) or "none",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("revision")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--configs", nargs="+", default=["quick", "paper"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        sources = {"theirs": unpack(options.revision, scratch / "source"), "ours": ROOT}
        for name, source in sources.items():  # fills the compile caches
            timing.hestonrv("run", "quick", "-o", scratch / name, source=source)
        header = [
            "command",
            options.revision,
            "this tree",
            "ratio (range)",
            "same bytes",
            "changed or missing",
        ]
        rows = (compare(config, sources, options.rounds, scratch) for config in options.configs)
        timing.show(f"Median wall time of {options.rounds} rounds", header, rows)


if __name__ == "__main__":
    main()
