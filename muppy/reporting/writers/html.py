"""The report as one HTML page with everything inside it."""

import base64
from collections.abc import Mapping

import jinja2

from muppy.reporting.document import Document
from muppy.reporting.writers import page_layout as layout


def html_page(document: Document, drawings: Mapping[str, bytes]) -> str:
    """`drawings` has each figure's SVG, by the figure's name."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("muppy.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: layout.plain(value) if type(value) is str else value,
    )
    return environment.get_template("report.html").render(
        document=document,
        layout=layout,
        kind=lambda block: type(block).__name__,
        embedded=lambda name: base64.b64encode(drawings[name]).decode(),
    )
