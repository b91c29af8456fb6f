"""From users' files to columns with units."""
