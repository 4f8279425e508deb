"""The static site: its scripts, its styles and its build."""
