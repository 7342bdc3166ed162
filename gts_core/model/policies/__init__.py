"""What binds a whole year or all scenarios: policies, mandates and aversion to risk.

`policy` says what each covers, `equations` is their part of the LP, `outcomes` is the check on
the results alone, and `prices` carries their prices into candidates' values.
"""
