# Lab tests: 28 dowels that split narrow specimens
# Measurements: Yousif 1974, PhD thesis, City University London, Table 7.3. Each force is the mean of four tests.
# Specimens 25 to 28 are taken with the 5 mm wire that the table names, although its be of 56.5 mm implies 6 mm.
model: dowel_splitting
options: {splitting_width: full}  # as the thesis does for this table
cases: dowels_7_3.csv
parameters:
  side_cover: 31.25               # ASSUMED: the dowel is central in the width of 62.5 mm
