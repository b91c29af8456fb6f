# Lab tests: Yousif's 25 prestressed box beams, at their failure loads
# Measurements: Yousif 1974, PhD thesis, City University London, Tables 6.1 to 6.3.
# The loads are those at failure, so utilisation is test/predicted.
# nominal_moment_at_cracking is the cracking torque times the planned M/T (8, 4, 2 or 1), as the thesis compares it.
model: yousif
cases: yousif_box_beams.csv
parameters:
  width: 305
  height: 228
  web_thickness: 25               # nominal walls; Table 6.1 has measured ones for some beams
  flange_thickness: 12.5
  tendon_area_bottom: 77          # two 7 mm wires a face
  tendon_area_top: 77
  unbonded_length: 3810
  prestress_bottom: {expr: 0.85 * initial_bottom}         # 15 % losses, as in the thesis
  prestress_top: {expr: 0.85 * initial_top}
  tensile_coefficient: 0.45       # the thesis's value for its micro-concrete
  area_bottom: 0                  # the mesh's lengthwise wires are left out
  area_top: 0
  bar_diameter: 7
  cover: {expr: 10 - stirrup_diameter / 2}                # ASSUMED: the stirrup's centre is 10 mm from the face
  stirrup_fy: 600                 # ASSUMED: the text does not give it
outputs: [utilisation, mode, utilisation_by_mode]
