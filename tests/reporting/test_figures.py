"""The figures and tables of the input data, and the layout that all figures share."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from support import SAITHE, fitted

import muppy
from muppy.advice.assessment import assessment_of
from muppy.reporting.document import Figure
from muppy.reporting.figures import inputs as draw
from muppy.reporting.figures import style
from muppy.reporting.figures.assessment import fit_pictures
from muppy.reporting.figures.multiples import Multiples, Scale
from muppy.reporting.sections import input_data
from muppy.reporting.sections.sources import Sources
from muppy.reporting.table import Table
from muppy.review import inputs
from muppy.review.inputs import AtAge
from muppy.runs.records import read_record
from muppy.stock import Averaging

PARTS = ("advice_history", "catch", "biology", "surveys", "year_classes", "observed_and_fitted")


def blocks_of(assessment, kind, parts=PARTS):
    found = (block for part in parts for block in getattr(input_data, part)(Sources(assessment)))
    found = [block for block in found if isinstance(block, kind)]
    assert len({block.name for block in found}) == len(found)
    return {block.name: block for block in found}


def table_of(values, **more):
    values = np.array(values, float)
    years, ages = 2000 + np.arange(len(values)), 1 + np.arange(values.shape[1])
    return AtAge("catch", years, ages, values, **more)


def faults_of(figure):
    """Legends that touch a panel or its labels, and anything that the figure's edge cuts."""
    canvas = FigureCanvasAgg(figure)
    figure.draw_without_rendering()
    renderer = canvas.get_renderer()
    legends = [*figure.legends, *filter(None, (panel.get_legend() for panel in figure.axes))]
    keys = [legend.get_window_extent(renderer) for legend in legends]
    parts = [
        box
        for panel in figure.axes
        for box in (
            [panel.get_tightbbox(renderer, bbox_extra_artists=[])]
            if panel.axison
            else [text.get_window_extent(renderer) for text in panel.texts]
        )
    ]
    edge = figure.bbox.padded(1)
    return ["covered" for key in keys for part in parts if key.overlaps(part)] + [
        "cut" for box in keys + parts if not (edge.contains(*box.min) and edge.contains(*box.max))
    ]


@pytest.mark.slow
def test_no_legend_touches_a_panel_and_nothing_is_cut(saithe):
    assessment = assessment_of(saithe)
    pictures = {name: block.picture for name, block in blocks_of(assessment, Figure).items()}
    pictures |= fit_pictures(assessment)
    assert {"catch_fit", "survey_spring_consistency", "catch_weights_deviations"} < set(pictures)
    assert {name: faults for name in pictures if (faults := faults_of(pictures[name].figure))} == {}


def test_many_long_names_get_room_and_a_legend_among_the_data_is_noticed():
    figure, axes = style.panels(["one", "two", "three"])
    for number in range(14):
        axes[1].plot([0, 1], [0, 1e7 * number], label=f"a survey with the long name {number}")
    axes[0].set_yticks([0, 1], ["Weights, maturity and M of the new year", "b"])
    axes[1].set_xlabel("Age")
    style.legend(axes[1])
    assert faults_of(figure) == []
    axes[2].plot([0, 1], label="inside")
    axes[2].legend(loc="lower center")
    assert "covered" in faults_of(figure)


def test_a_small_panel_puts_values_on_its_grid_lines():
    grid = Multiples("Heading", 1)
    grid.panel("Panel", Scale([2000, 2020], whole=True), Scale([0.5, 2000], log=True))
    grid.points([2010], [100])
    panel = grid.figure().axes[0]
    places = {text.get_text(): text.get_position() for text in panel.texts}
    x, y = panel.lines[0].get_xydata()[0]
    assert (x, y) == pytest.approx((places["2010"][0], places["100"][1]), abs=0.05)
    assert places["1000"][1] - places["100"][1] == pytest.approx(places["10"][1] - places["1"][1])


def test_deviations_are_from_the_mean_of_the_data_alone():
    table = table_of([[90, np.nan], [110, 50], [150, 40]], last_year=2001)
    expected = np.array([[-10, np.nan], [10, 0], [50, -20]])
    assert inputs.deviations(table).values == pytest.approx(expected, nan_ok=True)


def test_a_catch_curve_follows_one_year_class():
    logs = table_of([[9, 1, 1], [1, 8, 1], [1, 1, 6]])
    panel = draw.catch_curves(logs).figure.axes[0]
    curves = [segment.tolist() for segment in panel.collections[-1].get_segments()]
    assert [[2000, 9], [2001, 8], [2002, 6]] in curves
    (x0, y0), (x1, y1) = panel.collections[0].get_segments()[0]
    assert (y0 - y1) / (x1 - x0) == pytest.approx(0.5)
    assert "99" in [text.get_text() for text in panel.texts]


@pytest.mark.parametrize(
    "values", [[[0]], [[0, np.nan], [0, 3]], np.full((3, 30), 1e-7), [[5e12], [np.nan], [1]]]
)
def test_odd_tables_are_drawn_within_a_page(values):
    figure = draw.by_year_class(table_of(values, plus_group=True), "thousands").figure
    assert faults_of(figure) == []
    assert figure.get_figheight() < 1.4 * figure.get_figwidth()


def test_advice_and_tacs_stand_under_their_own_years(saithe):
    forecast = {"advice": {2019: 70.0, 2020: 79.0}, "rule": {"tacs": {2019: 80.0, 2020: 78.574}}}
    forecast["rule"] = saithe.settings.forecast.rule.model_copy(update=forecast["rule"])
    assessment = assessment_of(saithe.under(saithe.settings.changed(forecast=forecast)))
    figure = blocks_of(assessment, Figure, ["advice_history"])["advice_tac_catch"].picture.figure
    lines = {line.get_label(): line.get_xydata()[-3:] for line in figure.axes[0].lines}
    assert lines["TAC"][:, 0] == pytest.approx(np.array([2019, 2020, 2021]) + 2 / 3)
    assert lines["TAC"][:, 1] == pytest.approx([80, 78.574, np.nan], nan_ok=True)
    assert lines["advice"][:, 1] == pytest.approx([70, 79, assessment.advice.tac])


def test_missing_data_are_counted_or_left_out(saithe):
    assessment, catch = assessment_of(saithe), saithe.stock.catch.copy()
    catch[5], catch[-1, 4] = np.nan, np.nan

    def with_catch(values):
        stock = replace(saithe.stock, catch=values)
        fit = SimpleNamespace(settings=saithe.settings, stock=stock, fleet_catches=dict)
        return assessment._replace(fit=fit)

    text = blocks_of(with_catch(catch), Table, ["catch"])["catch_at_age"].text
    assert "Of its 492 cells, 13 are missing" in text
    figures = blocks_of(with_catch(np.nan * catch), Figure, ["catch", "year_classes"])
    assert set(figures) == {"survey_spring_consistency", "survey_spring_log_curves"}


@pytest.mark.slow
def test_last_years_predicted_catch_adds_up_to_its_forecast(tmp_path):
    old = muppy.assess(SAITHE, overrides=["years.last=2019"], out=tmp_path / "old")
    muppy.assess(SAITHE, previous=tmp_path / "old", out=tmp_path / "new")
    record = read_record(tmp_path / "new" / "previous.json")
    table, fit = record.tables["previous_catch"], fitted(SAITHE)
    assert set(table["year"]) == {2020}
    assert table["observed"] == pytest.approx(fit.stock.catch[-1, 2:])
    weights = (
        fitted(SAITHE, "years.last=2019").stock.biology_to(2020, Averaging(3)).catch_weights[-1, 2:]
    )
    assert table["predicted"] @ weights / 1e6 == pytest.approx(old.tables["summary"]["catch"][40])
    (figure,) = input_data.predicted_catch(Sources(assessment_of(fit), {"previous": record}))
    assert "13.5 million were caught" in figure.text
    del record.tables["previous_catch"]  # as in a record of an earlier release
    assert input_data.predicted_catch(Sources(assessment_of(fit), {"previous": record})) == []
