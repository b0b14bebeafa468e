"""What the chapters use to present their results. Needs the `book` extra."""

from ..core.arima import kpss
from ..core.plots.drawing import rainbow
from ..core.plots.palette import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    INDIGO,
    OLIVE,
    ORANGE,
    PINE,
    PURPLE,
    ROSE,
    SKY,
    VERMILION,
    WINE,
)
from ..core.smoothing.filling import fill_over_age
from ..io.shipped import shipped_path
from .chapter import chapter_data, use_data
from .comparison import compare
from .explorer import show_explorer
from .figures import show, show_real
from .prose import listed, plain, say
from .self_checks import self_check
from .style import COLOURS, NAMES, look, use_style
from .tables import paper_table, shipped, table

__all__ = [
    "BLACK",
    "BLUE",
    "COLOURS",
    "GREEN",
    "GREY",
    "INDIGO",
    "NAMES",
    "OLIVE",
    "ORANGE",
    "PINE",
    "PURPLE",
    "ROSE",
    "SKY",
    "VERMILION",
    "WINE",
    "chapter_data",
    "compare",
    "fill_over_age",
    "kpss",
    "listed",
    "look",
    "paper_table",
    "plain",
    "rainbow",
    "say",
    "self_check",
    "shipped",
    "shipped_path",
    "show",
    "show_explorer",
    "show_real",
    "table",
    "use_data",
    "use_style",
]
