"""A module for each kind of chart, which turns a study or a result into a Scene."""
