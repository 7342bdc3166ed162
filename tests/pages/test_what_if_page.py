"""The what-if page in each state of its answer. tests/browser holds the clicks."""

import re

import pytest

from gts_core import runs, solve_case, what_if
from gts_core.analysis.what_ifs import running
from gts_core.case import library, load_case
from gts_core.editing import policies
from gts_core.runs import studies
from pages.what_if import question
from tests.analysis.systems import night_and_day, store
from tests.pages.visiting import said, sound, visit
from tests.solve.studies import policy
from tests.solve.test_policies import town

pytestmark = pytest.mark.usefixtures("workspace")


@pytest.fixture(autouse=True)
def without_a_queue(monkeypatch):
    monkeypatch.setattr(question, "submit_what_if", what_if)


@pytest.fixture
def valley():
    """50 MW of PSH pay at 200 US$/kW-yr, and at half of that cost 5 million US$ a year less."""
    return library.add(night_and_day([store("PSH", 200)]), "Valley").key


def move(app, label, position):
    (slider,) = (each for each in app.slider if each.label.startswith(label))
    return sound(slider.set_value(position).run())


def press(app, label):
    return sound(next(each for each in app.button if each.label == label).click().run())


def years(app):
    (strip,) = (part.proto.body for part in app.get("html") if '"gts-years"' in part.proto.body)
    return dict(re.findall(r"<b>(\d+)</b>([^<]*)", strip))


def test_an_answer_is_shown_only_for_the_levers_that_gave_it(valley):
    app = press(move(visit("start", case=valley), "PSH cost", 0.5), "Run the what-if")
    assert re.fullmatch(r"[-−]5\.0+ .*million US\$", years(app)["2030"])
    assert len(app.get("plotly_chart")) == 4

    assert "Not run yet" in said(move(app, "PSH cost", 0.75))
    assert "without your edits" in said(app)
    assert "Not run yet" not in said(press(app, "Undo"))

    runs.delete_run(next(run for run in runs.list_runs() if run.name == "PSH cost × 0.5"))
    assert "Not run yet" in said(sound(app.run()))


def test_a_slider_is_told_its_position_when_a_solve_changes_its_scale(monkeypatch):
    """The browser takes it for a new slider, and would start it at zero."""
    key = library.add(town(), "Town").key
    app = visit("start", case=key)
    sound(next(each for each in app.toggle if "CO2 cap" in each.label).set_value(True).run())
    before = app.slider[-1].value, app.slider[-1].max
    monkeypatch.setattr(policies, "run_of", lambda case: solve_case(town(policy("co2_cap", 60))))
    slider = sound(app.run()).slider[-1]
    assert slider.max != before[1]
    assert (slider.proto.set_value, list(slider.proto.value)) == (True, [before[0]])


def test_a_new_session_opens_on_the_study_of_the_latest_run(valley):
    case = library.load(valley)[0]
    answer = what_if(case, case.edit("storage", scale={"annual_cost_per_kw": 0.5}))
    assert visit("start").selectbox[0].value == valley
    results = visit("compare")
    assert results.selectbox[0].value == answer.baseline.id
    assert results.multiselect[0].value == [answer.run.id]


def test_a_run_whose_case_is_gone_reopens_against_its_baseline(valley):
    case = library.load(valley)[0]
    edited = case.edit("storage", scale={"annual_cost_per_kw": 0.5})
    run = what_if(case, edited).run
    library.delete(valley)
    entry, reopened = studies.reopened(run)
    assert library.load(entry.key)[0].fingerprint == case.fingerprint
    assert reopened.fingerprint == edited.fingerprint


@pytest.mark.long
def test_stages_follow_one_another_and_an_old_link_leads_to_the_latest(monkeypatch):
    monkeypatch.setattr(running, "_cheap_in_full", lambda request: False)
    monkeypatch.setattr(running, "_sure", lambda optimum, checked: True)
    case = load_case("island").with_settings(years=[2040])
    key = library.add(case, "Last year").key
    edited = case.edit("storage", {"technology": "PSH"}, scale={"annual_cost_per_kw": 0.5})
    preview = what_if(library.load(key)[0], edited, until="preview")
    link = f"{preview.baseline.id},{preview.run.id}"
    assert "estimates" in said(visit("compare", runs=link))

    app = move(visit("start", case=key), "PSH cost", 0.5)
    assert "-badge[Preview]" in said(app)
    assert "-badge[Checked]" in said(press(app, "Check it"))
    assert "-badge[Full detail]" in said(press(app, "Solve at full detail"))
    assert "A later stage" in said(visit("compare", runs=link))


@pytest.mark.long
def test_no_psh_in_brazil_needs_no_solve():
    app = visit("start")
    sound(next(each for each in app.toggle if "PSH" in each.label).set_value(False).run())
    # No PSH is built before 2045.
    assert [words.startswith("+") for words in years(app).values()] == [False] * 3 + [True] * 2
    assert len(app.get("plotly_chart")) == 4
