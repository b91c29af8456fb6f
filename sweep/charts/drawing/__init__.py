"""How a Scene is drawn: by matplotlib, by Plotly, or as a file of its numbers."""
