# Seventeen theories of pure torsion, side by side
#   sweep query pure_torsion.yaml stirrup_spacing=150 area_top=600 --format json
model: pure_torsion
options: {theory: general_yield}  # the one reported as `utilisation`; utilisation_by_mode holds them all
parameters:
  width: 300
  height: 600
  fc: 30
  stirrup_spacing: {start: 75, stop: 300, step: 25}
  area_top: {start: 400, stop: 1600, step: 100}
  area_bottom: {expr: area_top}
  torque: 60
outputs: [utilisation, mode, utilisation_by_mode, torque_capacity]
