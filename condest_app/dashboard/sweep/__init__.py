"""The Sweep page, with its family of spectra and its plots."""
