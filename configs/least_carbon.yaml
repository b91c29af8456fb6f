# The beam of least carbon, over a plane of moment and torque.
model: ec2_2004
parameters:
  moment: {start: 0, stop: 800, step: 20}
  torque: {start: 0, stop: 150, step: 5}
  shear: 200
  fc: 30
  # The candidates: every combination of these.
  width: [250, 300, 400]
  height: {start: 400, stop: 900, step: 50}
  area_bottom: {bars: {count: [2, 3, 4, 6], diameter: [16, 20, 25]}}
  area_top: [2T12, 2T16, 2T20]
  area_side: [0, 2T12, 4T12]
  stirrups: [T8@200, T10@150, T12@100]
  # Cradle to gate, in kgCO₂e for each kg: concrete of about C30/37 after ICE v3.0 (2019), and British bars after IStructE.
  carbon: {expr: 0.13 * concrete_mass + 0.76 * steel_mass, unit_label: kgCO₂e/m}
optimise:
  over: [width, height, area_bottom, area_top, area_side, stirrups]
  minimise: carbon
  subject_to: ductile and height <= 3 * width
