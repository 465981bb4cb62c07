import io
import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.image import imread
from scipy import ndimage

from eccsim import plot
from tests.analysis.datasets import tracebacks, tunings, waterfalls, weighted

LABEL = r"_\relax{a} 50% #1 & $x^2$ ~ <b> é β"
SMALL = {"size": (3.5, 2.6)}
FIGURES = {
    "curves": lambda: plot([waterfalls("ab"), weighted()], size=(7, 4), capacity=True, metric="both"),
    "cut": lambda: plot(waterfalls("ab"), xlim="1:3.5", ylim="1e-4:1e-3", legend="below", **SMALL),
    "twenty": lambda: plot(tunings(), finite_length=True, **SMALL),
    "thresholds": lambda: plot(tunings(), threshold="fer=1e-3", against="scale", **SMALL),
    "two parameters": lambda: plot(tunings(), surface=["scale", "iterations"], at=3, **SMALL),
    "contours": lambda: plot(tracebacks(outputs=["best"]), surface="traceback", **SMALL),
    "convergence": lambda: plot(waterfalls(), convergence=True, **SMALL),
}


def test_the_source_has_each_curves_own_numbers():
    dataset, source = waterfalls(x=[-2, -1, 0]), io.StringIO()
    plot(dataset, uncoded=False).savefig(source, format="tex")
    (numbers,) = re.findall(r"\\addplot\[.*?\] coordinates \{(.*?)\};", source.getvalue(), re.DOTALL)
    points = np.array(re.findall(r"\((.*?),(.*?)\)", numbers), float)
    assert points == pytest.approx(np.column_stack([[-2, -1, 0], dataset["ber"].squeeze()]), rel=1e-6)


@pytest.fixture
def run(tmp_path):
    if missing := [name for name in ("pdflatex", "pdftoppm") if not shutil.which(name)]:
        pytest.skip(f"{' and '.join(missing)} not found; .ci/install-services installs them")

    def run(program, *arguments):
        options = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"] * (program == "pdflatex")
        done = subprocess.run(
            [program, *options, *arguments], cwd=tmp_path, capture_output=True, timeout=300, check=False
        )
        assert done.returncode == 0, done.stdout[-1500:]
        return done.stdout.decode(errors="replace")

    return run


@pytest.mark.services
@pytest.mark.parametrize("kind", FIGURES)
def test_tex_draws_the_picture_that_matplotlib_draws(kind, run, tmp_path):
    figure = FIGURES[kind]()
    figure.savefig(tmp_path / "tex.tex")
    figure.savefig(tmp_path / "own.pdf")
    run("pdflatex", "tex.tex")
    coloured = []
    for name in "tex", "own":
        assert "Type 3" not in run("pdffonts", f"{name}.pdf")
        facts = run("pdfinfo", f"{name}.pdf")
        assert re.search(r"Pages: +1\n", facts)
        size = re.search(r"Page size: +(\S+) x (\S+)", facts).groups()
        assert np.array(size, float) == pytest.approx(figure.get_size_inches() * 72, abs=0.01)
        run("pdftoppm", "-png", "-r", "144", "-singlefile", f"{name}.pdf", name)
        coloured.append(np.ptp(imread(tmp_path / f"{name}.png")[..., :3], axis=2))

    # The fonts differ, but text has no colour. What has colour in one has some within 2 pt in the other.
    for one, other in coloured, coloured[::-1]:
        assert (one > 0.15).sum() > 200
        assert not ((one > 0.15) & ~ndimage.binary_dilation(other > 0.02, iterations=4)).any()


@pytest.mark.services
def test_a_paper_takes_two_figures_and_their_labels_stay_text(run, tmp_path):
    plot(waterfalls([LABEL, "plain"]), size=(4.5, 2.6)).savefig(tmp_path / "one.tex")
    options = {"surface": "traceback", "title": r"$\alpha = \frac{1}{2}$", "math": True, **SMALL}
    plot(tracebacks(outputs=["best"]), **options).savefig(tmp_path / "two.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{pgfplots}\begin{document}"
        r"\begin{figure}\input{one}\caption{First}\end{figure}\input{two}\par Afterwards\end{document}"
    )
    run("pdflatex", "paper.tex")
    text = re.sub(r"\s", "", run("pdftotext", "paper.pdf", "-"))
    for words in r"\relax{a}50%#1&$x^2$~<b>", "β", "α", "First", "Afterwards":
        assert words in text
