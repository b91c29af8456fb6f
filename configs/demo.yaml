# A family of reinforced beams under every mix of torque, moment and shear
model: yousif
parameters:
  width: [250, 300, 350, 400]
  height: {start: 400, stop: 900, step: 100}
  fc: [25, 30, 40, 50]
  stirrup_spacing: {start: 75, stop: 300, step: 25}
  area_bottom: [600, 1000, 1500, 2000, 3000]
  area_top: 600
  torque: {start: 0, stop: 160, step: 4}
  moment: {start: -200, stop: 600, step: 20}     # negative hogs
  shear: {start: 0, stop: 400, step: 100}
