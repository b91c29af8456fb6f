# A theory that iterates: the critical shear crack theory, over depth and steel
model: shear_crack.py
options: {form: mean}
parameters:
  width: 300
  height: {start: 250, stop: 2000, count: 36}
  fc: 30
  steel_ratio: [0.005, 0.01, 0.02]
  area_bottom: {expr: steel_ratio * width * height}
  shear_span: {expr: 3 * height}
  shear: 100
outputs: [utilisation, mode, strength, strain]
