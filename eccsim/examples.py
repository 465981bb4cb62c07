"""The sweep files and cluster files that come with eccsim."""

import re
from pathlib import Path

PACKAGE = Path(__file__).parent
FOLDERS = ("sweeps", "cluster")


def examples(folder: str) -> dict[str, Path]:
    """One of `FOLDERS`, by name. A wheel has the files inside the package, and a checkout beside it."""
    home = PACKAGE / "shipped" if (PACKAGE / "shipped").is_dir() else PACKAGE.parent
    return {
        path.stem: path for path in sorted((home / folder).glob("*")) if path.suffix in (".toml", ".sbatch")
    }


def title(example: Path) -> str:
    """The first sentence of its opening comment."""
    lines = example.read_text(encoding="utf-8").splitlines()
    comment = " ".join(line[2:] for line in lines[:8] if line.startswith("# "))
    return re.split(r"(?<=[.:]) ", comment, maxsplit=1)[0].rstrip(".:")


def companions(example: Path) -> list[Path]:
    """The files beside it that it names: matrices, and modules of decoders."""
    settings = re.sub(r"(?m)^\s*#.*", "", example.read_text(encoding="utf-8"))
    return [
        path
        for path in sorted(example.parent.iterdir())
        if f'"{path.name}"' in settings or (path.suffix == ".py" and f'"{path.stem}:' in settings)
    ]
