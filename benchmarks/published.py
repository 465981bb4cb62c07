"""Our curves over the published points of a family, as a table and as docs/figures/published-FAMILY.png."""

import argparse
from pathlib import Path

from matplotlib.figure import Figure
from scipy.stats import fisher_exact

from eccsim.analysis.intervals import fer_interval
from eccsim.plan.stop import Budget
from tests.chain.published.curves import families, published

ROOT = Path(__file__).parents[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=families())
    parser.add_argument("--errors", type=int, default=100, help="the frame errors wanted at each point")
    parser.add_argument("--bits", type=float, default=3e8, help="the most code bits of a point")
    parser.add_argument("--only", default="", help="a part of the curves' names; no figure is saved then")
    options = parser.parse_args()
    curves = {name: curve for name, curve in families()[options.family].items() if options.only in name}
    columns = min(len(curves), 3 if len(curves) != 4 else 2)
    rows = -(-len(curves) // columns)
    figure = Figure(figsize=(4.2 * columns, 3.2 * rows), layout="constrained")
    print(
        "| curve | source | points | our frame errors | our FER / theirs | least p |\n" + "| --- " * 6 + "|"
    )
    for number, (name, curve) in enumerate(curves.items(), 1):
        values, theirs, ours = [], [], []
        for row in published(name):
            point = curve.at(row["ebn0_db"])
            most = max(int(options.bits) // point.link.n, 512)
            counts = point.counts(most, budget=Budget(frame_errors=options.errors))
            values.append(row["ebn0_db"])
            theirs.append((row["frames"], row["frame_errors"]))
            ours.append((counts.frames, counts.frame_errors))
        p = [fisher_exact([[e, f - e] for f, e in both]).pvalue for both in zip(ours, theirs, strict=True)]
        ratios = [a[1] / a[0] * b[0] / b[1] for a, b in zip(ours, theirs, strict=True)]
        cells = [curve.title, curve.source, len(values), ", ".join(str(errors) for _, errors in ours)]
        cells += [", ".join(f"{ratio:.2f}" for ratio in ratios), f"{min(p):.2g}"]
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
        draw(figure.add_subplot(rows, columns, number), curve, values, ours, theirs)
    if not options.only:
        figure.savefig(ROOT / f"docs/figures/published-{options.family}.png", dpi=80)


def draw(panel, curve, values, ours, theirs) -> None:
    """`ours` and `theirs` are the frames and the frame errors at each value."""
    panel.semilogy(values, [e / f or float("nan") for f, e in ours], label="eccsim, with its 95% band")
    panel.fill_between(values, *fer_interval(*zip(*ours, strict=True)), alpha=0.25, linewidth=0)
    low, high = fer_interval(*zip(*theirs, strict=True))
    fer = [e / f for f, e in theirs]
    label = f"{curve.source}, published"
    panel.errorbar(values, fer, [fer - low, high - fer], fmt="ko", ms=4, capsize=3, label=label)
    panel.set(xlabel="Eb/N0 (dB)", ylabel="FER")
    panel.set_title(curve.title, fontsize="medium", wrap=True)
    panel.grid(alpha=0.3)
    panel.legend(fontsize="small")


if __name__ == "__main__":
    main()
