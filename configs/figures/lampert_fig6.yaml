# Lampert & Thürlimann 1971, Fig 6: torsion against bending, for two ratios of bottom to top steel
#   sweep chart interaction lampert_fig6.yaml --x moment --y torque --by steel_ratio --normalise -o fig6.png
model: space_truss
parameters:
  width: 500
  height: 500
  stirrup_spacing: 100
  steel_ratio: [1, 3]             # Zfu/Zfo
  area_top: 600
  area_bottom: {expr: steel_ratio * area_top}
  torque: {start: 0, stop: 200, step: 10}
  moment: {start: 0, stop: 400, step: 20}
