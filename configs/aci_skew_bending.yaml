# Torsion and shear by ACI 318 before 1995, in US units
#   sweep chart interaction aci_skew_bending.yaml --by stirrup_spacing --units us -o skew.png
model: aci_skew_bending           # it takes no moment, and includes φ = 0.75
parameters:
  width: 14 in
  height: 24 in
  fc: 4000 psi
  fy: 60 ksi
  cover: 1.5 in
  stirrup_diameter: 0.5 in
  stirrup_spacing: {values: [4, 6, 8], unit: in}
  area_bottom: 3 in2
  area_top: 1.2 in2
  torque: {start: 0, stop: 80, step: 2, unit: kip-ft}
  shear: {start: 0, stop: 120, step: 5, unit: kip}
outputs: [utilisation, mode, torsion_stirrups_needed, torsion_bars_needed, flags]
