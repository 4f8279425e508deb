"""Renderers: each draws any page of blocks in one medium."""
