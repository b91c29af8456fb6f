# Lab tests: J. S. Nielsen's 11 beams in pure torsion, at their failure loads
# Measurements: J. S. Nielsen 1984, Technical University of Denmark, report R 180, Tables 1 to 4 and Figs 10 and 11.
# Beam I-6 has no test result in the report. Mitchell's six beams in Table 4 lack legible details.
model: stirrup_spacing
cases: nielsen_beams.csv
parameters:
  width: 300
  height: 300
  bar_diameter: 10
  cover: {expr: 20 - stirrup_diameter}                    # puts the corner bars 250 mm apart
  bar_area: {expr: pi * bar_diameter**2 / 4}              # Table 1 gives forces; stresses are on nominal areas
  fy: {expr: bar_yield / bar_area}
  stirrup_fy: {expr: leg_yield / stirrup_area}
  area_bottom: {expr: (1 + bars / 4) * bar_area}          # ASSUMED: the other four of eight bars are at mid-side
  area_top: {expr: area_bottom}
  area_side: {expr: (bars / 2 - 2) * bar_area}
  tendon_area_bottom: {expr: strand / 2}                  # ASSUMED: 93 mm² for the half-inch strand, which is central
  tendon_area_top: {expr: strand / 2}
  tendon_fy: 1670                 # ASSUMED: gives the report's estimate of N = 2; the strand broke at 175 kN
  prestress_bottom: {expr: strand_force / 2}              # ASSUMED: no losses
  prestress_top: {expr: strand_force / 2}
outputs: [utilisation, mode, lattice_torque, reduced_torque]
