"""Lesson files, answer checking, the lesson state machine and progress."""
