# A handbook of dimensionless design aids for torsion with bending and with shear, to Eurocode 2 and ACI 318
#   sweep handbook handbook.yaml -o handbook.pdf
title: Design aids for torsion with bending and shear

# A blank line starts a paragraph, and $…$ is typeset.
text:
  How to read the charts: |
    Each load is divided by the size of the section and the strength of the concrete, which gives the ratios $\mu$ for the
    moment, $\nu$ for the shear and $\tau$ for the torque. The loads are design loads, and the code's factors are in the
    charts. The struts lie at 45°. Choose the page for your $h/b$, go up from the lower axis to the curve of your $\tau$,
    and read the steel on the left. Between two curves or pages, take the one that asks for more. Where a curve has ended,
    the section is too small.

    The top bars are $\omega' = 1.2\,\tau + 0.5\,\nu$ to Eurocode 2, and $\omega' = 1.7\,\tau$ to ACI 318.
  A worked example: |
    A beam to Eurocode 2 is 300 mm wide and 600 mm deep, with d = 550 mm. Its C30/37 concrete has $f_{cd}$ = 20 MPa, and its
    B500 steel $f_{yd}$ = 435 MPa. It carries M = 181.5 kN·m, V = 165 kN and T = 39.6 kN·m. So $h/b$ = 2, $\mu$ = 0.10,
    $\nu$ = 0.05 and $\tau$ = 0.04.

    The chart of the bottom bars gives $\omega$ = 0.175, so $A_s$ = 0.175 × 300 × 550 × 20/435 = 1,330 mm². The top bars are
    $\omega'$ = 0.073, or 555 mm². The chart of the stirrups gives $\omega_w$ = 0.061, so one leg needs
    0.061 × 300 × 20/435 = 0.84 mm² for each mm of length: 10 mm stirrups at 90 mm.
  How far the charts hold: |
    Both codes let the concrete of a small beam carry more shear stress than that of a large one. The charts are drawn for a
    width of 600 mm and a strength of 30 MPa, with the bars at b/6 from each face. For widths from 250 to 600 mm, a beam
    with the steel that is read here has a utilisation of 1.01 at most, and smaller beams have some reserve where the loads
    are light. For a wider beam or other materials, edit this handbook's config and draw it again.

    The charts include the least bars and stirrups. They do not cover the spacing of stirrups, side bars or anchorage.
    Check the finished beam with the command "sweep check", and against the code itself.

shared:
  beam: &beam
    width: 600
    shape: {values: [1.5, 2, 3], label: depth over width, math: h/b}
    height: {expr: shape * width}
    cover: {expr: width / 10}
    stirrup_diameter: {expr: width / 30}
    bar_diameter: {expr: width / 15}
    stirrup_spacing: 100
    d: {expr: height - width / 6}
    fc: 30
    theta: 45
    torque: {expr: tau * width**2 * d * concrete}
    shear: {expr: shear_ratio * width * d * concrete}
  ec2_2004: &ec2_2004
    tau: {values: [0, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08], label: torque ratio, math: '\tau = T/(b^2 d f_{cd})'}
    fy: 500
    concrete: {expr: fc / gamma_c}
    steel: {expr: fy / gamma_s}
    area_top: {expr: (1.2 * tau + 0.5 * shear_ratio) * width * d * concrete / steel}
  aci_318_19: &aci_318_19
    tau: {values: [0, 0.005, 0.01, 0.015, 0.02, 0.025, 0.03], label: torque ratio, math: '\tau = T/(b^2 d f_c)'}
    fy: 420
    concrete: {expr: fc}
    steel: {expr: fy}
    area_top: {expr: 1.7 * tau * width * d * concrete / steel}
  chart: &chart {kind: curves, by: tau, caption: false}

parts:
  - title: "Eurocode 2: bottom bars for torsion with bending"
    study:
      model: ec2_2004
      parameters:
        <<: [*beam, *ec2_2004]
        mu: {start: 0, stop: 0.32, step: 0.005, label: Moment ratio, math: '\mu = M/(b d^2 f_{cd})'}
        shear_ratio: {values: [0, 0.05, 0.1], label: shear ratio, math: '\nu = V/(b d f_{cd})'}
        moment: {expr: mu * width * d**2 * concrete}
        stirrup_area: {expr: 0.03 * width * stirrup_spacing}     # ample: the next chart gives them
        area_bottom: {expr: omega * width * d * concrete / steel}
      solve: {for: omega, within: [0, 0.7], limits: true, label: Bottom bars, math: '\omega = A_s f_{yd}/(b d f_{cd})'}
    chart: {<<: *chart, x: mu, pages: [shape, shear_ratio]}

  - title: "Eurocode 2: stirrups for torsion with shear"
    study:
      model: ec2_2004
      parameters:
        <<: [*beam, *ec2_2004]
        shear_ratio: {start: 0, stop: 0.24, step: 0.002, label: Shear ratio, math: '\nu = V/(b d f_{cd})'}
        area_bottom: {expr: area_top + 0.002 * width * d}        # no more than a beam with these loads has
        stirrup_area: {expr: omega_w * width * stirrup_spacing * concrete / steel}
      solve: {for: omega_w, within: [0, 0.3], limits: true, label: One stirrup leg, math: '\omega_w = A_{leg} f_{yd}/(s b f_{cd})'}
    chart: {<<: *chart, x: shear_ratio, pages: [shape]}

  - title: "ACI 318-19: bottom bars for torsion with bending"
    study:
      model: aci_318_19
      parameters:
        <<: [*beam, *aci_318_19]
        mu: {start: 0, stop: 0.15, step: 0.005, label: Moment ratio, math: '\mu = M/(b d^2 f_c)'}
        shear_ratio: {values: [0], label: shear ratio, math: '\nu = V/(b d f_c)'}
        moment: {expr: mu * width * d**2 * concrete}
        stirrup_area: {expr: 0.03 * width * stirrup_spacing}     # ample: the next chart gives them
        area_bottom: {expr: omega * width * d * concrete / steel}
      solve: {for: omega, within: [0, 0.7], limits: true, label: Bottom bars, math: '\omega = A_s f_y/(b d f_c)'}
    chart: {<<: *chart, x: mu, pages: [shape]}

  - title: "ACI 318-19: stirrups for torsion with shear"
    study:
      model: aci_318_19
      parameters:
        <<: [*beam, *aci_318_19]
        shear_ratio: {start: 0, stop: 0.12, step: 0.002, label: Shear ratio, math: '\nu = V/(b d f_c)'}
        area_bottom: {expr: area_top + 0.002 * width * d}        # no more than a beam with these loads has
        stirrup_area: {expr: omega_w * width * stirrup_spacing * concrete / steel}
      solve: {for: omega_w, within: [0, 0.3], limits: true, label: One stirrup leg, math: '\omega_w = A_{leg} f_y/(s b f_c)'}
    chart: {<<: *chart, x: shear_ratio, pages: [shape]}
