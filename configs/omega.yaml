# The classic dimensionless chart: the reinforcement ratio ω that a moment and a torque need
#   sweep chart curves omega.yaml --x mu --by tau --style print --size 90x80 -o omega.pdf
model: ec2_2004
parameters:
  mu: {start: 0, stop: 0.35, count: 71, label: Moment ratio, math: '\mu = M/(b d^2 f_{cd})'}
  tau: {values: [0, 0.04, 0.06, 0.08, 0.1], label: torque ratio, math: '\tau = T/(b^2 d f_{cd})'}
  width: 300
  height: 600
  fc: 30
  fy: 500
  theta: 45
  stirrup_spacing: 50           # ample stirrups, so that the bars or the struts govern
  d: {expr: height - centroid_bottom}
  fcd: {expr: fc / gamma_c}
  fyd: {expr: fy / gamma_s}
  moment: {expr: mu * width * d**2 * fcd}
  torque: {expr: tau * width**2 * d * fcd}
  area_top: {expr: 1.2 * tau * width * d * fcd / fyd}     # what the torque needs there
  area_bottom: {expr: omega * width * d * fcd / fyd}
solve: {for: omega, within: [0, 1], label: Reinforcement ratio, math: '\omega = A_s f_{yd}/(b d f_{cd})'}
