# Twelve failure modes of a reinforced beam, with every kind of entry explained
#   sweep plan yousif.yaml
#   sweep run yousif.yaml -o yousif.zarr
#   sweep chart mode-map yousif.zarr --x psi --y stirrup_spacing height=600 fc=35 -o map.png
model: yousif                     # `sweep models` lists them; `sweep models yousif` lists its parameters
parameters:                       # each parameter that varies becomes a dimension of the cube
  width: 300                      # a bare number is in mm, mm², MPa, kN, kN·m or degrees
  height: {start: 400, stop: 900, count: 11}              # both ends included
  fc: [4000 psi, 35 MPa, 50]                              # a list; any value may carry a unit
  stirrup_spacing: {start: 75, stop: 300, step: 25}       # add `unit: in` to give a range in inches
  area_bottom: {expr: 0.012 * width * height}             # derived: adds no dimension
  area_top: 600
  psi: {start: 0.1, stop: 10, count: 41, scale: log}      # your own variable: here M/T
  torque: 40
  moment: {expr: psi * torque}
  span: 3 m
  shear: {expr: moment / span}
  # For a box, add web_thickness and flange_thickness.
  # For prestress, add tendon_area_bottom and prestress_bottom.
where: height <= 3 * width        # other points get the mode `excluded`
outputs: [utilisation, mode, torque_capacity, flags]      # the default is the first two
