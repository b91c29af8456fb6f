# Lampert & Thürlimann 1971, Fig 13: pure torsion needs the least steel with struts at 45°
#   sweep chart curves lampert_fig13.yaml --x tan_strut --value "Y/(S·u): steel_volume / unit_volume" -o fig13.png
model: truss_design
parameters:
  width: 500                      # the corner bars are 400 mm apart each way
  height: 500
  fc: 30
  tan_strut: {start: 0.25, stop: 4, step: 0.05}           # tanα
  cot_theta: {expr: 1 / tan_strut}
  unit_volume: 1000 mm2           # S·u/fy, the unit of the figure
  torque: {expr: "unit_volume * fy * '200 mm'"}           # the torque that gives it: 2·F0/u is 200 mm
outputs: [utilisation, mode, steel_volume]
