"""Pictures. Each chart is built once as a Scene, which matplotlib and Plotly both draw."""
