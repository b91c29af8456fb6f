# The space truss under torsion, bending and axial force
#   sweep chart interaction space_truss.yaml stirrup_spacing=100 --x moment --y torque --negative -o truss.png
model: space_truss                # it takes no shear, and needs no concrete strength
parameters:
  width: 400
  height: 600
  stirrup_spacing: [75, 100, 125, 150]
  area_bottom: 2400
  area_top: 800
  torque: {start: 0, stop: 250, step: 10}
  moment: {start: -200, stop: 600, step: 20}
  axial: [-500, 0, 200]           # tension is positive
outputs: [utilisation, mode, tan_alpha, strut_stress, flags]
