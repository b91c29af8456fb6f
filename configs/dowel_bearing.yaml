# The strength of a dowel that bears on concrete
#   sweep chart mode-map dowel_bearing.yaml --x bar_diameter --y side_cover fc=30 -o dowel.png
model: dowel_bearing
parameters:
  bar_diameter: {start: 6, stop: 32, step: 2}
  side_cover: {start: 20, stop: 120, step: 5}             # to the centre of the dowel
  fc: [20, 30, 40]
  fy: 300
  force: 15
outputs: [utilisation, mode, force_capacity, slip]
