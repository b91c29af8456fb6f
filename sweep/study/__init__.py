"""From a config to a Study: a checked description of every point, with no grid built."""
