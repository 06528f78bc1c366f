"""What every picture shares: the figure, its colours, its labels and its file."""

import io
import warnings
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eosdsl.errors import EosdslWarning, InputError, MissingExtraError
from eosdsl.formats.files import PathLike, replacing
from eosdsl.model.scalars import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")


def new_figure(**options: Any) -> "Figure":
    """A matplotlib figure that pyplot does not know of, so it needs no screen and no closing."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise MissingExtraError.for_extra("plot", "drawing") from None
    figure = Figure(**{"layout": "constrained", "dpi": 110, **options})
    # Jupyter draws figures by itself only once pyplot is in use.
    vars(figure)["_repr_png_"] = partial(_png, figure)
    return figure


def _png(figure: "Figure") -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    return picture.getvalue()


def plain_label(text: str, longest: int | None = None) -> str:
    """A user's text, such that matplotlib draws it as it is and never as a formula."""
    text = printable(text)
    if longest is not None and len(text) > longest:
        text = text[: longest - 1] + "…"
    return text.replace("$", r"\$")


def check_picture(path: PathLike) -> None:
    """Refuse a picture that could not be saved, without loading matplotlib."""
    _picture_format(path)
    if find_spec("matplotlib") is None:
        raise MissingExtraError.for_extra("plot", "drawing")


def save_figure(figure: "Figure", path: PathLike) -> None:
    """Write the picture atomically, in the format that the name's ending gives."""
    kind = _picture_format(path)
    with replacing(path) as draft, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(draft, format=kind)
    # matplotlib warns once for each character.
    for message in dict.fromkeys(_reworded(str(warning.message)) for warning in caught):
        warnings.warn(message, EosdslWarning, stacklevel=2)


def _reworded(message: str) -> str:
    if "missing from" in message or "does not support" in message:
        return "the font lacks characters of some names; set font.family in your matplotlibrc"
    return message


def _picture_format(path: PathLike) -> str:
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError("this is no picture's name", "End it in .png, .svg or .pdf.", file=path)
    return kind
