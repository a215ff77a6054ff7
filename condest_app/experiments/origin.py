"""What made a result: its matrix, its solver and its seed. Every download names them."""

import re
from dataclasses import dataclass

# A matrix's name is cut to this many characters in the name of a file.
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Origin:
    """`short_name` stands for `matrix` in file names. `link` rebuilds a synthetic experiment."""

    matrix: str
    solver: str
    seed: int
    short_name: str = ""
    link: str = ""

    @property
    def stem(self) -> str:
        """Return the start of a file's name, such as gap_lsqr_seed0, which any system accepts."""
        name = (self.short_name or self.matrix)[:_LONGEST_NAME]
        words = re.findall(r"[^\W_]+(?:\.\d+)?", f"{name} {self.solver} seed{self.seed}")
        return "_".join(words).lower()

    def file_name(self, ending: str) -> str:
        return f"{self.stem}_{ending}"

    @property
    def words(self) -> str:
        return f"{self.matrix} · {self.solver} · seed {self.seed}"

    def fields(self) -> dict[str, str | int]:
        """Return what a file's content gains."""
        named: dict[str, str | int] = {"matrix": self.matrix, "solver": self.solver}
        return named | {"seed": self.seed} | ({"link": self.link} if self.link else {})
