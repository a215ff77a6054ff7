"""Matrices whose truth is known, and the paper's experiments on them."""

from synthetic.classics import GALLERY, gallery, gallery_points
from synthetic.fitting import clusters_like
from synthetic.formulas import from_formula
from synthetic.matrices import Case, three_per_column, with_spectrum
from synthetic.presets import PRESETS, preset
from synthetic.spectra import Cluster, spectrum

__all__ = [
    "GALLERY",
    "PRESETS",
    "Case",
    "Cluster",
    "clusters_like",
    "from_formula",
    "gallery",
    "gallery_points",
    "preset",
    "spectrum",
    "three_per_column",
    "with_spectrum",
]
