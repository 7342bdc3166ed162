"""Perfect foresight: all planning years in one LP, whose blocks are year × scenario."""
