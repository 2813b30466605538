"""The examples in the README and the docs work as printed, and their links lead somewhere.

A page's blocks run in order, in an empty folder beside the repository's configs and examples:

- Python is executed, in one namespace a page.
- A whole YAML config is simulated and estimated, with few paths.
- A `hestonrv` command is parsed, and run if its files are there. A long study becomes a dry run.

A comment on the line before a block changes that: `<!-- file: NAME -->` also saves the block under that
name, for the commands below it, and `<!-- not run: REASON -->` leaves it out.
"""

import re
import shlex
from pathlib import Path

import click
import pytest
import yaml
from click.testing import CliRunner

import hestonrv
from hestonrv.cli import main
from hestonrv.cli.study_options import load_study
from hestonrv.experiments.execution.simulating import total_cost

pytestmark = pytest.mark.filterwarnings("ignore::hestonrv.HestonWarning")

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^(?:<!-- (file|not run): (.+) -->\n)?```(\w*)\n((?:.*\n)*?)```$", re.MULTILINE)
COMMAND = re.compile(r"^(?:\$ )?(?:\.venv/bin/)?hestonrv (.+)$", re.MULTILINE)
SYNOPSIS = re.compile(r"\[-|\b(CONFIG|DIR|FILE|RUN)\b")
LONGEST_STUDY_RUN = 2  # CPU seconds, by the dry run's estimate

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_command(line):
    name, *arguments = shlex.split(line, comments=True)
    if name.startswith("-"):
        assert CliRunner().invoke(main, [name]).exit_code == 0
        return
    command = main.commands[name]
    if SYNOPSIS.search(line.partition("#")[0]) or "--help" in arguments:
        known = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        assert {*re.findall(r"(?<![\w-])--?[a-z][a-z-]*", line.partition("#")[0])} <= known | {"--help"}, line
        return
    given = command.make_context(name, list(arguments)).params
    if "config" in given:
        files = [*given["plugins"], *[given["config"]] * given["config"].endswith(".yaml")]
        if not all(Path(file).exists() for file in files):
            return
        study = load_study(given["config"], given["overrides"], given["plugins"])
        arguments += ["--dry-run"] * bool(given["scheduler"] or total_cost(study) > LONGEST_STUDY_RUN)
    elif not all(Path(file).exists() for file in given.get("files") or [given["run"]]):
        return
    result = CliRunner().invoke(main, [name, *arguments], catch_exceptions=False)
    assert result.exit_code == 0, (line, result.stderr)


def run_config(text):
    tree = yaml.safe_load(text)
    if {"seed", "experiments"} <= tree.keys():
        Path("checked.yaml").write_text(text, "utf-8")
        config = hestonrv.load_config("checked.yaml")
        sampled = [name for name, keys in tree["experiments"].items() if "paths" in keys]
        few = {f"{name}.paths": tree["experiments"][name].get("groups", 2) for name in sampled}
        hestonrv.estimate(hestonrv.simulate(hestonrv.load_config(config, few), "checked", progress=False))


def run_page(text, origin):
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        mark, value, language, code = block.groups()
        if mark == "not run":
            continue
        if mark == "file":
            Path(value).write_text(code, "utf-8")
        if language == "python":
            lines_before = "\n" * text.count("\n", 0, block.start(4))  # so that a traceback gives the page's
            exec(compile(lines_before + code, origin, "exec"), namespace)
        elif language == "yaml":
            run_config(code)
        else:
            for line in COMMAND.findall(code.replace("\\\n", " ")):
                run_command(line)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("configs", "examples", "benchmarks"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)


@each_page
def test_the_examples_work(page, folder):
    run_page(page.read_text("utf-8"), str(page))


@pytest.mark.parametrize(
    ("language", "code", "error"),
    [
        ("python", "import hestonrv\nhestonrv.Heston(kapa=1)", TypeError),
        ("yaml", "seed: 1\nexperiments: {a: {kind: none}}", hestonrv.HestonError),
        ("", "hestonrv fit private.csv --no-such-flag", click.UsageError),
        ("", "$ hestonrv run quick --set table2.q=2", hestonrv.HestonError),
        ("", "hestonrv run CONFIG [--no-such-flag]", AssertionError),
    ],
)
def test_control_a_wrong_example_is_caught(folder, language, code, error):
    with pytest.raises(error):
        run_page(f"```{language}\n{code}\n```\n", "a page")


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_the_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", BLOCK.sub("", page.read_text("utf-8"))):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []
