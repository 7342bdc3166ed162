"""Jobs on disk, and the worker processes that take them."""
