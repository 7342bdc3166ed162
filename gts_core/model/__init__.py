"""The expansion LP. Only `builder` and `formulation` load cvxpy."""
