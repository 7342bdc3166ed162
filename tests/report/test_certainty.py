"""A saving over the scenarios, against arithmetic."""

from gts_core.report.certainty import difference_by_weather
from gts_core.report.comparison import Comparison
from results_db import Store
from tests.results_db.handmade import DRY, WET, make_case, operation, record


def test_a_saving_on_average_may_be_a_loss_in_some_weather(tmp_path):
    def burning(name, dry, wet):
        def operations(inputs):
            return [
                operation(inputs, "dry", [6, 18, 24], DRY, [("thermal", "gas", "fuel", dry)]),
                operation(inputs, "wet", [12, 36], WET, [("thermal", "gas", "fuel", wet)]),
            ]

        return record(Store(tmp_path), name, make_case(name), operations)

    pair = Comparison([burning("old", 90e6, 1e6), burning("new", 10e6, 3e6)])
    assert difference_by_weather(pair, pair.years[-1]) == (
        "It saves in 1 of 2 scenarios of weather. They run from an extra 2.00 million US$ to a "
        "saving of 80.0 million US$."
    )
