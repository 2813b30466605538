"""Figures are the same bytes whoever draws them, and whatever the user's own settings are."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import matplotlib
import matplotlib.style
import pytest

from hestonrv.reporting import renderers, style
from hestonrv.reporting.renderers import Renderers
from hestonrv.reporting.style import journal_style, log_ticks, new_figure, render


def figure(title="$x$"):
    drawn, (axes,) = new_figure(height=1)
    axes.loglog([1, 20], [0.02, 0.3])
    axes.set_title(title)
    log_ticks(axes.xaxis, axes.yaxis)
    return drawn


def drawn_here():
    with journal_style():
        return render(figure())


def saved(stem):
    return {suffix: stem.with_suffix(f".{suffix}").read_bytes() for suffix in ("png", "pdf")}


@pytest.fixture(scope="module")
def images():
    return drawn_here()


def test_the_user_s_style_has_no_part_in_a_figure_and_comes_back(images):
    with matplotlib.style.context(["dark_background", {"savefig.bbox": "tight", "axes.grid": True}]):
        assert drawn_here() == images
        assert matplotlib.rcParams["axes.facecolor"] == "black"


def test_a_thread_that_enters_second_and_leaves_last_leaves_the_settings_alone():
    before, inside, first_left = matplotlib.rcParams["font.family"], Event(), Event()

    def second():
        with journal_style():
            inside.set()
            first_left.wait()
            return matplotlib.rcParams["font.family"]

    with ThreadPoolExecutor(1) as pool:
        with journal_style():
            ours, seen = matplotlib.rcParams["font.family"], pool.submit(second)
            inside.wait(0.1)
        first_left.set()
    assert seen.result() == ours != before == matplotlib.rcParams["font.family"]


@pytest.mark.parametrize(("backend", "kept"), [("no_such_backend", "None"), ("svg", "svg")])
def test_a_notebook_s_backend_need_not_be_installed(backend, kept):
    code = "import os, hestonrv.reporting, matplotlib as m\n"
    code += "print(os.environ['MPLBACKEND'], m.rcParams._get_backend_or_none())"
    output = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"MPLBACKEND": backend})
    assert output.decode().split() == [backend, kept]


@pytest.mark.parametrize(
    ("limits", "labels"),
    [((0.015, 0.3), ["0.02", "0.05", "0.1", "0.2"]), ((3.9, 5.1), ["4", "4.5", "5"]), ((2e-7, 0.5), None)],
)
def test_a_logarithmic_axis_has_plain_numbers_unless_it_is_long(limits, labels):
    _, (axes,) = new_figure()
    axes.set(xscale="log", xlim=limits)
    log_ticks(axes.xaxis)
    low, high = limits
    shown = [label.get_text() for label in axes.get_xticklabels() if low <= label.get_position()[0] <= high]
    assert shown == labels if labels else len(shown) > 2 and all("10^" in text for text in shown)


def test_another_process_gives_the_same_bytes_and_hands_back_what_it_cannot_do(images, tmp_path, monkeypatch):
    rendered_here = []
    monkeypatch.setattr(style, "render", lambda figure: rendered_here.append(figure) or render(figure))
    with Renderers(2) as pool, journal_style():

        def save(name, title="$x$"):
            pool.save(figure(title), tmp_path / name)
            for future in pool._sent:  # or `finish` would take it back
                future.exception()
            pool.finish()
            return saved(tmp_path / name)

        assert save("there") == images and not rendered_here
        with pytest.warns(UserWarning, match="Glyph"):
            save("warning", "\N{CJK UNIFIED IDEOGRAPH-4E00}")
        (process,) = pool._processes
        process.kill()
        assert save("after its death") == images and len(rendered_here) == 2


@pytest.mark.parametrize(("workers", "python"), [(1, sys.executable), (2, "/no/such/python")])
def test_figures_are_saved_without_another_process(images, tmp_path, monkeypatch, workers, python):
    monkeypatch.setattr(renderers.sys, "executable", python)
    with Renderers(workers) as pool, journal_style():
        pool.save(figure(), tmp_path / "figure")
        assert not pool._processes and saved(tmp_path / "figure") == images
