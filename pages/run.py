"""Results, at the address that names one run."""

from pages.results.view import results_page

results_page("run")
