"""A CO2 cap from the editor and from a lever, through to its price."""

from gts_core import runs


def test_a_cap_stated_in_words_is_solved_and_priced(tab):
    tab.open("cases", case="island", tab="Policies").see("Nothing yet").click("Add a policy")
    # Without a cap the island emits 280 kt, and a cap that does not bind has no price to draw.
    tab.page.get_by_label("Cut CO2 to … a year").fill("0.25")
    tab.click("Add").see("Cut CO2 to 250 kt a year by 2040.")

    tab.go("What if").see("Cut CO2 by 2040 to").click("Run the what-if").see("Inputs that differ")
    tab.click("Costs", role="tab").click("Policies", role="radio").see("CO2 cap: price").idle()
    (run,) = (run for run in runs.list_runs() if run.name == "CO2 cap 250 kt")
    assert round(run.totals[-1]["policies"]["CO2 cap"]["achieved"]) <= 250_000
