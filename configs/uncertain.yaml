# One beam with scatter in its materials and loads
#   sweep probability uncertain.yaml
#   sweep sensitivity uncertain.yaml -o sensitivity.png
model: yousif
parameters:
  width: 300
  height: 600
  fc: {lognormal: {mean: 38, cov: 0.15}}
  fy: {lognormal: {mean: 550, cov: 0.06}}
  cover: {uniform: [20, 45]}
  stirrup_spacing: {normal: {mean: 150, cov: 0.06}}
  area_bottom: 1500
  area_top: 600
  torque: {normal: {mean: 50, cov: 0.2}}
  moment: {normal: {mean: 220, cov: 0.15}}
  shear: 80
samples: {method: sobol, count: 16384, seed: 1}           # or lhs, or random
