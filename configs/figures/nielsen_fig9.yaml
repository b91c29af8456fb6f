# J. S. Nielsen 1984, Fig 9: the reduction factor against Pb/Pa, with the curves for more bars too
#   sweep chart curves nielsen_fig9.yaml --x Pb_over_Pa --by bar_ratio --value reduction_factor -o fig9.png
model: stirrup_spacing
parameters:
  width: 300
  height: 300
  fc: 30
  bar_diameter: 10
  stirrup_spacing: 100
  bar_ratio: [1, 2, 4]            # all the bars over the four in the corners; Fig 9 is for 1
  area_bottom: {expr: bar_ratio * 2 * pi * bar_diameter**2 / 4}
  area_top: {expr: area_bottom}
  Pb_over_Pa: {start: 0.02, stop: 3, step: 0.02}
  stirrup_area: {expr: Pb_over_Pa * pi * bar_diameter**2 / 4}
  torque: 10
outputs: [utilisation, mode, reduction_factor]
