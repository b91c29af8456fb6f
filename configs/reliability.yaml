# How safe is a beam that just passes the code? Three codes size its stirrups, and best_estimate gives its β
#   sweep run reliability.yaml
#   sweep chart mode-map reliability.zarr --x share --y torque_ratio --col code shear_ratio=1 -o beta.png
# β is notional. The concrete and the loads below are usual values, recalled; the rest follow the JCSS Model Code.
model: best_estimate
parameters:
  share: {start: 0.1, stop: 0.9, count: 17}           # of the characteristic load that is imposed
  torque_ratio: {start: 0, stop: 0.35, count: 29}     # T / M
  shear_ratio: [0.8, 1.0, 1.2]                        # V × 1 m / M
  Mk: 130 kN·m                                        # the characteristic moment, permanent and imposed together

  width: 350
  height: 600
  stirrup_spacing: 150
  stirrup_area: {expr: required}
  area_bottom: 2000
  area_top: 600
  area_side: 450

  fc: {lognormal: {mean: 38, cov: 0.15}}              # C30/37
  fy: {lognormal: {mean: 560, sd: 30}}                # B500
  stirrup_fy: {lognormal: {mean: 560, sd: 30}}
  cover: {lognormal: {mean: 30, sd: 5}}
  model_error: {normal: {mean: 0, sd: 1}}             # the model's own error in shear and torsion,
  bending_error: {normal: {mean: 0, sd: 1}}           # and its own error in bending
  permanent: {normal: {mean: {expr: 1 - share}, cov: 0.1}}
  imposed: {gumbel: {mean: {expr: 0.6 * share}, cov: 0.35}}     # the highest in 50 years
  load_effect: {lognormal: {mean: 1, cov: 0.1}}

  moment: {expr: (permanent + imposed) * load_effect * Mk}
  torque: {expr: torque_ratio * moment}
  shear: {expr: shear_ratio * moment / '1 m'}

designed_by:        # each with characteristic strengths and its own load factors
  - model: ec2_2004
    parameters: &eurocode
      {fc: 30, fy: 500, stirrup_fy: 500, cover: 30, load_effect: 1,
       permanent: {expr: 1.35 * (1 - share)}, imposed: {expr: 1.5 * share}}
    solve: &stirrups {for: stirrup_area, within: [5, 300]}
  - model: ec2_2023
    parameters: *eurocode
    solve: *stirrups
  - model: aci_318_19       # 1.2 D + 1.6 L, and at least 1.4 D
    parameters:
      {fc: 30, fy: 500, stirrup_fy: 500, cover: 30, load_effect: 1,
       permanent: {expr: 1.2 * (1 - share)}, imposed: {expr: "max(1.6 * share, 0.2 * (1 - share))"}}
    solve: *stirrups

reliability: {method: importance, samples: 4096, seed: 1}
outputs: [beta, alpha, design_point]
