"""Turn any model into a lesson, in which the student does each step of its derivation."""

from epitutor.teach.practise.assemble import practise

__all__ = ["practise"]
