"""From cubes to answers: queries, boundaries, envelopes, sensitivity, design and validation."""
