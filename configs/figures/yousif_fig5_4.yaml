# Yousif 1974, Fig 5.4: the yield and partial-yield modes in torsion and bending, with no interlock and no shear
#   sweep chart interaction yousif_fig5_4.yaml --x moment --y torque area_top=450 --each-mode -o fig5_4.png
# The thesis draws L1 for a crack at 90°; here it takes the crack angle of Eq 2.8.
model: yousif
parameters:
  width: 300
  height: 600
  fcu: 100                        # with the next line, this keeps the over-reinforced modes out of the way
  spalling_coefficient: 1000
  tensile_coefficient: 0.0001     # Ta/Ts = 0
  stirrup_spacing: 100
  area_bottom: 1200               # mb = 2
  area_top: [450, 1200]
  torque: {start: 0, stop: 150, step: 10}
  moment: {start: 0, stop: 400, step: 20}
outputs: [utilisation, mode, utilisation_by_mode]
