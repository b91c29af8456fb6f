"""From text to values: numbers, units, bars, grades, and names as people type them."""
