# Check a building: an ETABS force table, joined to a schedule of members
#   sweep query building.yaml --worst-by Story,Beam -o checked.xlsx
model: ec2_2004
cases:
  file: building_forces.csv       # made-up forces, laid out as ETABS saves them
  strict: true                    # every column is read, a label or ignored; `sweep table FILE` prints these lines
  program: etabs                  # or sap2000, safe, staad, robot, rfem, midas, pynite
  labels: [Output Case]
  peak_moment: true               # supports and loads are direct: shear adds nothing to the bars at the peak moment
  join: {file: building_schedule.csv, by: [Story, Beam]}
parameters:
  cover: 30
  fy: B500
