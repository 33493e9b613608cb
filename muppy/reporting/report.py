"""The report's files."""

from collections.abc import Collection

from muppy import __version__
from muppy.reporting.advice_panel import advice_panel
from muppy.reporting.document import Box, Document, Figure
from muppy.reporting.figures.style import figure_files
from muppy.reporting.results.assessment import method_line, status_panel
from muppy.reporting.sections.outline import sections_of
from muppy.reporting.sections.sources import Sources
from muppy.reporting.writers.html import html_page

FORMATS = ("html", "docx", "xlsx")
FIGURE_FOLDER = "figures/"


def document_of(sources: Sources) -> Document:
    """The content that all formats share."""
    assessment = sources.assessment
    settings, advice, status = sources.settings, advice_panel(assessment), status_panel(assessment)
    alarm = "The fit did not converge. Do not use these results."
    return Document(
        title=settings.name,
        subtitle=f"Assessment of {settings.assessment_year}. {method_line(settings)}",
        alarm="" if assessment.fit.converged else alarm,
        advice=Box(advice.title, advice.lines),
        status=Box(status.title, status.lines),
        sections=sections_of(sources),
        footer=f"Made with muppy {__version__}.",
    )


def document_files(sources: Sources, formats: Collection[str]) -> dict[str, str | bytes]:
    """The report in each format, and each of its figures as PNG and SVG."""
    document = document_of(sources)
    pictures = {
        block.name: block.picture for block in document.blocks() if isinstance(block, Figure)
    }
    figures = figure_files(pictures, FIGURE_FOLDER)

    def drawings(kind: str) -> dict[str, bytes]:
        return {name: figures[f"{FIGURE_FOLDER}{name}.{kind}"] for name in pictures}

    files: dict[str, str | bytes] = {}
    if "html" in formats:
        files["report.html"] = html_page(document, drawings("svg"))
    if "docx" in formats:
        from muppy.reporting.writers.word import word_file

        files["report.docx"] = word_file(document, drawings("png"))
    if "xlsx" in formats:
        from muppy.reporting.writers.excel import workbook_file

        files["report.xlsx"] = workbook_file(document)
    return {**files, **figures}
