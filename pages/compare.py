"""Results: one to six runs, against the first."""

from pages.results.view import results_page

results_page("runs")
