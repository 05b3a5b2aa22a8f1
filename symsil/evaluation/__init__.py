"""Numbers for a request, the warnings that belong beside them, and the verdict on them."""
