"""The parts of `check`: read a student's answer, judge it, and find how it differs."""
