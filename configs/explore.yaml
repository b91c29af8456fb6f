# A family of beams in seven dimensions, to ask what matters and when each mode governs
#   sweep run explore.yaml && sweep rules explore.zarr
model: best_estimate
parameters:
  width: {start: 250, stop: 500, count: 6}
  height: {start: 500, stop: 900, count: 5}
  stirrup_spacing: {start: 75, stop: 250, count: 8}
  area_bottom: {start: 800, stop: 4000, count: 9}
  torque: {start: 10, stop: 150, count: 15}
  moment: {start: 50, stop: 600, count: 12}
  shear: {start: 50, stop: 500, count: 10}
  fc: 35
  area_top: 900
