"""Results as HTML for a notebook. It holds no script, and all text is escaped."""

import base64
import io
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import jinja2

from standfast import resources
from standfast.reliability.studies.result import Result, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 60


def html(
    result: Result | None = None, tables: Sequence[Table] = (), plots: Mapping[str, "Figure"] | None = None
) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string((resources.FOLDER / "templates" / "notebook.html").read_text("utf-8"))
    shown = [(replace(table, rows=table.rows[:_MOST_ROWS]), len(table.rows)) for table in tables]
    pictures = {title: _address(figure) for title, figure in (plots or {}).items()}
    return template.render(result=result, tables=shown, pictures=pictures)


def _address(figure: "Figure") -> str:
    """The drawing itself, as an address. Its text stays text, so the browser's fonts cover what matplotlib's lack."""
    import matplotlib

    with warnings.catch_warnings(), matplotlib.rc_context({"svg.fonttype": "none"}):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(drawing := io.BytesIO(), format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(drawing.getvalue()).decode()}"
