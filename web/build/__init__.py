"""Build the static site with `python -m web.build`, or `make site`."""
