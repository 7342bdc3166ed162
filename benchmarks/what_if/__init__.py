"""How quick and how right each stage of a what-if is."""
