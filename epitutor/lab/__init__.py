"""The lab's state and its panels, drawn alike by the terminal app and the site."""
