"""Case data, and the search for the values that bring a model nearest to them."""
