# Lab tests: 16 corner dowels under pure torsion
# Measurements: Yousif 1974, PhD thesis, City University London, Table 7.5; covers and concrete from Table 7.4.
# The force is the component that the table marks as critical. In T13 it acts towards the 10 mm cover.
# ASSUMED for T20: 3.88 kN, where the table prints 3.68 and 3.88 for two equal components.
# T15 is kept as printed (0.73 kN), although its printed ratio of 1.54 does not follow from that.
model: dowel_splitting
cases: dowels_7_5.csv
parameters:
  bar_diameter: 7
  far_side_cover: {expr: block / 2 - side_cover}          # ASSUMED: two wires share the width equally
