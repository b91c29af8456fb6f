# The steel that given loads need, against the angle of the struts
#   sweep chart curves truss_design.yaml --x cot_theta --by torque --value steel_volume -o steel.png
model: truss_design               # the steel is its result; utilisation is that of the struts
parameters:
  width: 400
  height: 700
  fc: 35
  cot_theta: {start: 0.5, stop: 2, step: 0.05}
  torque: [20, 40, 60, 80]
  moment: 300
  shear: 200
outputs: [utilisation, mode, stirrups_needed, area_bottom_needed, area_top_needed, steel_volume]
