"""What a whole cube says: sensitivity, effects, rules and probabilities."""
