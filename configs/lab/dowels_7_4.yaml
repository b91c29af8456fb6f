# Lab tests: 20 dowels that split wide specimens
# Measurements: Yousif 1974, PhD thesis, City University London, Table 7.4. The force is the table's average column.
model: dowel_splitting
cases: dowels_7_4.csv
parameters:
  bar_diameter: 7                 # the wire; it lay in an 8 mm duct
  far_side_cover: {expr: block / bars - side_cover}       # ASSUMED: two wires share the width equally
