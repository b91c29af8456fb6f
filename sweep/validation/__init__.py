"""Models against lab tests, and against the laws of mechanics."""
