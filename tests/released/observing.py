"""What a user's program can see of hestonrv, as plain values.

pins.json and format_1/ were written by running this file with version 0.1.0 (commit 7b3caf4) on the path.
Nothing in this folder changes: a test here that fails means that someone's program has broken.
"""

import inspect
import json
import shutil
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

import click
from click.testing import CliRunner

import hestonrv
from hestonrv import Heston, Sampling
from hestonrv.cli import main

HERE = Path(__file__).parent
STORED_RUN = HERE / "format_1"
PUBLIC_MODULES = ("hestonrv", "hestonrv.theory", "hestonrv.errors", "hestonrv.market")

MODELS = {
    "paper": Heston(1.7, 4, 2, mu=0.05, v0=2),
    "equity": Heston(5, 0.04, 0.5, rho=-0.5),
    "touching zero": Heston(12, 0.0265, 1.5, rho=-0.7),
}
WINDOWS = {
    "adjacent": Sampling(eps=0.1, J=10, N=6, delta=0.1),
    "apart": Sampling(eps=0.01, J=100, N=6, delta=0.3),
    "overlapping": Sampling(eps=0.1, J=10, N=6, delta=0.05),
    "unaligned": Sampling(eps=0.1, J=7, N=6, delta=0.0333),
    "single returns": Sampling(eps=0.004, J=1, N=6, delta=0.004),
}
SCHEMES = {"block": {}, "euler": {"scheme": "euler", "dt": 1e-3}}
STREAMS = {
    f"{scheme}, {model}, {windows}": (MODELS[model], WINDOWS[windows], SCHEMES[scheme] | {"paths": 3})
    for scheme in SCHEMES
    for model in MODELS
    for windows in WINDOWS
} | {
    "block, many batches": (MODELS["equity"], Sampling(0.004, 78, 3000, 0.004), {"paths": 150}),
    "block, many segments": (MODELS["equity"], Sampling(0.004, 78, 400_000, 0.004), {"paths": 1}),
    "euler, many batches": (MODELS["paper"], WINDOWS["apart"], {"scheme": "euler", "dt": 1e-5, "paths": 70}),
}
FITS = {
    "default": [],
    "corrected": ["--estimator", "corrected", "--lag", "2", "--overnight", "drop"],
    "bipower": ["--measure", "bipower", "--window", "2d"],
    "kernel": ["--measure", "kernel"],
}


def stream(name):
    """The last window of the first and the last path, which all the draws before it lead up to."""
    model, sampling, options = STREAMS[name]
    with warnings.catch_warnings(action="ignore"):
        paths = hestonrv.simulate_paths(model, sampling, seed=5, **options)
    fields = (paths.v, paths.y, paths.returns, paths.log_price)
    return [paths.t[-1], *(field[row, -1] for field in fields for row in (0, -1))]


def parameters(function):
    """Each parameter's name, kind and default."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def describe(thing, public):
    """A function's parameters. A public class's too, with its members; an error's bases."""
    if inspect.isfunction(thing):
        return {"parameters": parameters(thing)}
    if not (public and inspect.isclass(thing)):
        return {}
    if issubclass(thing, Exception):
        return {"bases": [base.__name__ for base in thing.__mro__]}
    members = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}
    return {"parameters": parameters(thing), "members": sorted(m for m in members if not m.startswith("_"))}


def flags(command):
    """Each flag and argument of a command, with what it takes and what it is when left out."""
    with click.Context(command, resilient_parsing=True) as context:
        command.parse_args(context, [])
    return {
        spelling: {
            "default": repr(context.params.get(each.name) or None),
            "required": each.required,
            "values": 0 if getattr(each, "is_flag", False) else each.nargs,
            "repeatable": each.multiple,
            "choices": list(getattr(each.type, "choices", ())),
        }
        for each in command.params
        for spelling in (*each.opts, *each.secondary_opts)
    }


def price_file(folder):
    small = {"stock.days": 500, "stock.J": 26, "stock.overnight": 0.2}
    return (
        hestonrv.simulate(hestonrv.load_config("example", small), folder, progress=False) / "stock/prices.csv"
    )


def fit_json(prices, *options):
    result = CliRunner().invoke(main, ["fit", str(prices), "--json", *options], catch_exceptions=False)
    return json.loads(result.stdout)


def fit_files(prices, folder):
    """The files of a fit, and the first lines of its table."""
    CliRunner().invoke(main, ["fit", str(prices), "-o", str(folder)], catch_exceptions=False)
    lines = (folder / "realized.csv").read_text().splitlines()
    return {"files": sorted(path.name for path in folder.iterdir()), "realized.csv": lines[:4]}


def _exports():
    root = Path(hestonrv.__file__).parent
    packages = [".".join(file.parent.relative_to(root.parent).parts) for file in root.rglob("__init__.py")]
    for name in sorted({*packages, *PUBLIC_MODULES}):
        module = import_module(name)
        own = [
            key
            for key, value in vars(module).items()
            if not key.startswith("_") and not inspect.ismodule(value) and key != "command"
        ]
        names = getattr(module, "__all__", own)
        yield name, {key: describe(getattr(module, key), name in PUBLIC_MODULES) for key in sorted(names)}


def _record():
    with tempfile.TemporaryDirectory() as temporary:
        prices = price_file(Path(temporary, "stock"))
        pins = {
            "names": dict(_exports()),
            "commands": {name: flags(command) for name, command in main.commands.items()},
            "streams": {name: stream(name) for name in STREAMS},
            "fits": {name: fit_json(prices, *options) for name, options in FITS.items()},
            "dry run": fit_json(prices, "--dry-run"),
            "fit files": fit_files(prices, Path(temporary, "fit")),
            "plan": hestonrv.plan(HERE / "study.yaml")[0],
        }
    (HERE / "pins.json").write_text(json.dumps(pins, indent=1) + "\n")
    shutil.rmtree(STORED_RUN, ignore_errors=True)
    hestonrv.run(HERE / "study.yaml", STORED_RUN)
    for pattern in ("*.png", "*.pdf", "*.html", ".lock"):  # large, and written.txt still lists them
        for file in STORED_RUN.rglob(pattern):
            file.unlink()


if __name__ == "__main__":
    _record()
