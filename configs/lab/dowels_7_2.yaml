# Lab tests: 12 dowels that failed in bearing
# Measurements: Yousif 1974, PhD thesis, City University London, Table 7.2.
# bearing_strength is the table's own, which the thesis reads from its Fig 7.6.
model: dowel_bearing
cases: dowels_7_2.csv
parameters:
  side_cover: {expr: cover_in_diameters * bar_diameter}
  eccentricity: 0                 # ASSUMED, as in the thesis's own figures
