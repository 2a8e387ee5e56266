"""Gamut and illuminant studies. matplotlib is imported only when a figure is drawn."""

from .comparison import compare
from .report import Report
from .single import study
from .sweeping import sweep

__all__ = ["Report", "compare", "study", "sweep"]
