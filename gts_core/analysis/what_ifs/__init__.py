"""A baseline and an edit of it, answered in stages that each improve on the last."""
