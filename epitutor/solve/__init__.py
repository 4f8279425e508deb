"""Methods as tableaus, the step loops generated from them, and their comparison."""
