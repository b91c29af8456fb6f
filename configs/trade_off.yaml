# What a shallower beam costs in carbon and in money: the best beam at each limit on its depth.
# sweep chart curves trade_off.yaml --x depth_limit -o trade-off.png
model: ec2_2004
parameters:
  moment: 400
  torque: 10
  shear: 150
  fc: 30
  # The limit is a dimension of your own. For a budget, list its values likewise, and add `cost <= budget` below.
  depth_limit: {start: 350, stop: 800, step: 50, unit: mm, label: limit on the depth}
  # The candidates: every combination of these.
  width: [250, 300, 350, 400, 500, 600]
  height: {start: 350, stop: 800, step: 50}
  area_bottom: {bars: {count: [3, 4, 5, 6, 8], diameter: [20, 25, 32]}}
  area_top: [2T12, 4T16, 4T25]
  area_side: [2T12, 4T12]
  stirrups: [T8@200, T10@200, T10@150, T12@100, T8@150 (4 legs)]
  # Cradle to gate, in kgCO₂e for each kg: concrete of about C30/37 after ICE v3.0 (2019), and British bars after IStructE.
  carbon: {expr: 0.13 * concrete_mass + 0.76 * steel_mass, unit_label: kgCO₂e/m}
  # These prices are only examples: for a kg of concrete, a kg of steel, and a m² of formwork. Give your own.
  cost: {expr: "0.06 * concrete_mass + 1.4 * steel_mass + 50 * (width + 2 * height) / '1 m'", unit_label: £/m}
optimise:
  over: [width, height, area_bottom, area_top, area_side, stirrups]
  minimise: carbon
  subject_to: ductile and height <= depth_limit
