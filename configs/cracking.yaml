# The load at which a prestressed beam first cracks
#   sweep chart mode-map cracking.yaml --x moment --y prestress_bottom -o cracking.png
model: cracking
parameters:
  width: 300
  height: 600
  fc: [30, 40, 50]
  prestress_bottom: {start: 0, stop: 800, step: 20}       # effective force, after losses
  prestress_top: 100
  torque: 25
  moment: {start: 0, stop: 300, step: 10}
  shear: 50
outputs: [utilisation, mode, crack_angle_flange, crack_angle_web, flags]
