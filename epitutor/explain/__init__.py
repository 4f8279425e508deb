"""From results to pages of blocks, and from pages to text, HTML, SVG and LaTeX."""
