"""Writing cases, and listing those that are kept."""
