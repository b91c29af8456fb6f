# The force at which a bar pushes its cover off
#   sweep chart contour dowel_splitting.yaml --x side_cover --y bottom_cover -o splitting.png
model: dowel_splitting
parameters:
  bar_diameter: 16
  bottom_cover: {start: 15, stop: 80, step: 5}            # covers are to the centre of the bar
  side_cover: {start: 15, stop: 120, step: 5}
  far_side_cover: 75                                      # or half the distance to the next bar
  fc: 30
  force: 5
outputs: [utilisation, mode, force_capacity]
