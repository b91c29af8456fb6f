"""The HTTP service. Its routes call the same functions as the command line."""
