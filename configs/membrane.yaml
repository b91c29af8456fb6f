# The steel that a wall needs under plane stress
#   sweep chart mode-map membrane.yaml --x sigma_x --y sigma_y tau=3 -o membrane.png
model: membrane
parameters:
  thickness: 200
  fc: 30
  sigma_x: {start: -12, stop: 6, step: 0.5}               # tension is positive
  sigma_y: {start: -12, stop: 6, step: 0.5}
  tau: [1, 2, 3, 4]
outputs: [utilisation, mode, steel_x_needed, steel_y_needed, concrete_stress]
