"""What a chart shows, and what every kind works it out with. Nothing here knows how a chart is drawn."""
