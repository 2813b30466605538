import itertools
import re

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from small_study import TEXT

from hestonrv import HestonWarning, load_config, plan
from hestonrv.errors import ConfigError

seeded = settings(derandomize=True, database=None, deadline=None)
pytestmark = pytest.mark.filterwarnings("ignore::hestonrv.errors.FellerWarning")


def write(folder, content):
    path = folder / "study.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "groups: 20",
            "grups: 20",
            "line 11: experiments.errors.grups: unknown key 'grups'. Did you mean 'groups'?",
        ),
        ("kappa:", "kapa:", "Did you mean 'kappa'?"),
        ("kind: snapshot", "knd: snapshot", "Did you mean 'kind'?"),
        ("kind: snapshot", "kind: snapshots", "Did you mean 'snapshot'?"),
        ("corrected]", "corected]", "Did you mean 'corrected'?"),
        ("T: 1", "T: 1\n    T: 2", "line 10: duplicate key 'T', first given on line 9"),
        ("rho: [0, 0.7]", "rho: [0, -1.2]", "errors.rho: rho must lie between -1 and 1, not -1.2"),
        ("T: 1", "T: 0.05", "errors.eps: eps = 0.1 is longer than T = 0.05"),
        ("J: 7", "J: 0", "path.J: must be at least 1, not 0"),
        ("J: 7", "J: 12*eps", "must be at least 1, but 12*eps is 0.6 at eps = 0.05"),
        ("groups: 20", "groups: 7", "paths = 40000 is not divisible by groups = 7"),
        ("lag: [0.6, delta]", "lag: 600", "beyond N = 1581"),
        ("J: 7", "J: __import__('os')", "path.J: \"__import__('os')\" is not arithmetic"),
        ("J: 7", "J: 9^9^9", "path.J: '9^9^9' explodes"),
        ("J: 7", "J: 1e30", "must be at most"),
        ("  path:", "  ../path:", "cannot be a path"),
        ("  path:", "  samples:", "already used"),
        ("  path:", "  Errors:", "already used"),
        ("seed: 7\n", "", "the key 'seed' is missing"),
        ("seed: 7", "seed: -1", "seed: must be a whole number"),
        ("gamma: 2,", "gamma: 0,", "model.gamma: gamma must be positive"),
        ("v0: 2", "v0: stationery", "Did you mean 'stationary'?"),
        ("eps: [0.01, 0.1]", "eps: [0.1, 1e-1]", "listed twice"),
        ("eps: [0.01, 0.1]", "eps: []", "the list is empty"),
        ("T: 1", "T:", "errors.T: expected one value, not nothing"),
        ("T: 1", "scheme: euler", "needs a time step"),
        ("T: 1", "dt: 0.1", "dt is for the euler scheme"),
        ("T: 1", "scheme: euler\n    dt: 1e-15", "raise dt"),
        ("T: 1", "T: !!python/name:os.system", "has no meaning"),
        ("    T: 1", "\tT: 1", "not tabs"),
        ("paths: 40000", "paths: 1e14", "chunks"),
        ("optimal: {N: 50*eps^-1.5, delta: eps^0.5}", "N: 100", "name each regime"),
        ("seed: 7", "seed: " + "[" * 5000, "nested more than 20"),
        ("seed: 7", "seed: 7\n#" + "x" * 300_000, "larger than 256 KiB"),
        ("J: [10, 1/eps^2]", f"J: {list(range(1, 3000))}", "11,996 jobs; the limit is 10,000"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_config_is_refused_by_name(tmp_path, old, new, message):
    assert old in TEXT
    with pytest.raises(ConfigError, match=re.escape(message)):
        load_config(write(tmp_path, TEXT.replace(old, new, 1)))


def test_aliases_cannot_expand_without_limit(tmp_path):
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    with pytest.raises(ConfigError, match="more than 100,000 values"):
        load_config(write(tmp_path, "\n".join(["a0: &a0 1", *levels])))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_encodings_and_spellings_change_nothing(tmp_path, study, encoding, newline):
    text = (
        TEXT.replace("40000", "4e4").replace("0.01", "1e-2").replace("50*eps", "5_0*ε").replace("\n", newline)
    )
    assert plan(write(tmp_path, text.encode(encoding))) == plan(study)


def test_a_legacy_code_page_is_refused_with_its_line(tmp_path):
    with pytest.raises(ConfigError, match="line 2: this is not UTF-8"):
        load_config(write(tmp_path, "seed: 1\n# café\n".encode("cp1252")))


def test_merge_keys_copy_an_experiment(tmp_path):
    text = TEXT.replace("  path:", "  path: &path") + "  finer:\n    <<: *path\n    J: 70\n"
    assert [(job["eps"], job["J"]) for job in plan(write(tmp_path, text))[-2:]] == [(0.05, 7), (0.05, 70)]


def test_the_paper_config_resolves_to_the_paper_s_sizes():
    jobs = [job for job in plan("paper") if job["experiment"] == "estimators" and job["J_rule"] == "1/eps^2"]
    assert [(job["J"], job["N"]) for job in jobs] == [
        (10_000, 50_000),
        (2500, 17_678),
        (400, 4472),
        (100, 1581),
    ]


@pytest.mark.parametrize(("name", "jobs"), [("paper", 72), ("quick", 72), ("beyond", 46), ("example", 1)])
def test_bundled_configs_load(name, jobs):
    assert len(plan(name)) == jobs


def test_overrides_set_and_remove_keys_and_leave_the_original(study):
    original = load_config(study)
    changed = load_config(
        original, {"errors.eps": "[0.5]", "experiments.errors.rho": 0.2, "fits": None, "path": "null"}
    )
    assert [(job["eps"], job["rho"], job["J"]) for job in plan(changed)] == [(0.5, 0.2, 10), (0.5, 0.2, 4)]
    assert original.settings == load_config(study).settings


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("eror.paths", "Did you mean 'errors'"),
        ("errors.pahts", "Did you mean 'paths'"),
        ("seed.x", "holds no keys"),
    ],
)
def test_a_bad_override_is_refused(study, key, message):
    with pytest.raises(ConfigError, match=message):
        load_config(study, {key: "1"})


def lists_of(values):
    return st.lists(values, min_size=1, max_size=3, unique=True)


@seeded
@given(lists_of(st.floats(-1, 1)), lists_of(st.floats(1e-6, 1)), lists_of(st.integers(1, 10**9)))
def test_lists_expand_to_every_combination(rho, eps, J):
    config = yaml.safe_load(TEXT)
    config["experiments"] = {"grid": {"kind": "lq_error", "rho": rho, "eps": eps, "J": J, "paths": 10}}
    assert [(job["rho"], job["J"], job["eps"]) for job in plan(config)] == list(
        itertools.product(rho, J, eps)
    )


scalars = (
    st.text(max_size=8)
    | st.floats()
    | st.integers()
    | st.sampled_from(["auto", "eps", "euler", 1e-300, 1e300])
)
trees = st.recursive(
    scalars,
    lambda inner: (
        st.lists(inner | st.none(), max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
)
KEYS = [
    *(
        "seed",
        "model",
        "claims",
        "title",
        "experiments",
        "model.kappa",
        "model.theta",
        "model.gamma",
        "model.v0",
        "model.mu",
    ),
    *(
        f"errors.{key}"
        for key in ("eps", "J", "q", "T", "rho", "paths", "groups", "published", "model", "dt")
    ),
    *(
        f"fits.{key}"
        for key in ("eps", "lag", "regimes", "regimes.optimal.N", "regimes.optimal.delta", "figures")
    ),
    *("path.delta", "path.T", "path.kind", "path.scheme"),
]


@settings(seeded, max_examples=500)
@given(st.sampled_from(KEYS), trees)
def test_any_value_under_any_key_gives_jobs_or_our_error(study, key, value):
    try:
        jobs = plan(load_config(study, {key: value}))
    except ConfigError as error:
        assert "study.yaml" in str(error) or key in str(error)
    else:
        assert all(job["J"] >= 1 and job["cost"] > 0 for job in jobs)


def test_an_override_that_an_experiment_shadows_warns(study):
    with pytest.warns(HestonWarning, match="their own rho: errors"):
        load_config(study, {"model.rho": -0.9})
