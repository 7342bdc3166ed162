"""A request's years, solved in turn and recorded."""
