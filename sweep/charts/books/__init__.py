"""Books of charts, and the page that draws its own."""
