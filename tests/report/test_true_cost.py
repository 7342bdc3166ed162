"""Demand is 50 MW, then 150 MW, and there are 120 MW at 10 US$/MWh. A preview sees 100 MW flat."""

from pytest import approx

from gts_core import check_at_full_detail, solve_case
from gts_core.report.true_cost import true_cost
from tests.solve.studies import make_case, plant, zone


def test_the_previews_figures_and_the_true_ones_each_have_their_column(workspace):
    case = make_case(
        {"load": [50.0, 150.0] * 12},
        {"voll": 100},
        zones=[zone("load")],
        thermal=[plant("coal", 120, 10)],
    )
    preview = solve_case(case, detail="preview", steps_per_day=1)
    table = true_cost({"Rough": (preview, check_at_full_detail(preview))})
    estimate, true = 24 * 100 * 10, 12 * ((50 + 120) * 10 + 30 * 100)
    assert table.frame.to_dict("records") == [
        {
            "Year": 2030,
            "Run": "Rough",
            "Preview's estimate (thousand US$)": approx(estimate / 1e3),
            "True cost (thousand US$)": approx(true / 1e3),
            "Difference (%)": approx(100 * (true / estimate - 1)),
            "Not served, preview (MWh)": approx(0, abs=1e-6),
            "Not served, true (MWh)": approx(12 * 30),
        }
    ]
