# What wide stirrup spacing costs in pure torsion, at a constant volume of stirrups
#   sweep chart curves stirrup_spacing.yaml --x stirrup_spacing --by bar_diameter -o spacing.png
model: stirrup_spacing
parameters:
  width: 400
  height: 400
  fc: 30
  bar_diameter: [10, 12, 16]
  area_bottom: {expr: 3 * pi * bar_diameter**2 / 4}       # eight equal bars
  area_top: {expr: area_bottom}
  area_side: {expr: 2 * pi * bar_diameter**2 / 4}
  stirrup_spacing: {start: 50, stop: 350, step: 10}
  stirrup_area: {expr: "stirrup_spacing * '0.6 mm'"}      # a quantity in an expression goes in quotes
  torque: 50
outputs: [utilisation, mode, torque_capacity, reduction_factor, flags]
