"""One module for each full screen of the app."""
