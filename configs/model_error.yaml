# The chance of overload, with the model's own error beside the scatter of materials and loads
#   sweep probability model_error.yaml
model: best_estimate
parameters:
  width: 300
  height: 600
  fc: {lognormal: {mean: 38, cov: 0.15}}
  fy: {lognormal: {mean: 550, cov: 0.06}}
  stirrup_spacing: 150
  area_bottom: 1500
  area_top: 600
  model_error: {normal: {mean: 0, sd: 1}}     # in standard deviations of the error in shear and torsion,
  bending_error: {normal: {mean: 0, sd: 1}}   # and of that in bending
  torque: {normal: {mean: 40, cov: 0.2}}
  moment: {normal: {mean: 180, cov: 0.15}}
  shear: 80
samples: {method: sobol, count: 16384, seed: 1}
