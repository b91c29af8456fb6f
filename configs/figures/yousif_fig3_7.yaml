# Yousif 1974, Fig 3.7: yield theories against m', for a beam whose Ts is twice its cracking torque
#   sweep chart curves yousif_fig3_7.yaml --x m --ylabel "T/Ts" --ylim 0,2 -o fig3_7.png \
#     --value "Rausch: 1/utilisation_rausch" --value "Eq 3.4: 1/utilisation_general_yield" \
#     --value "Eq 3.40: 1/utilisation_new_yield" --value "Eq 3.42: 1/utilisation_partial_stirrups" \
#     --value "Eq 3.43: 1/utilisation_partial_bars"
model: pure_torsion
parameters:
  width: 300                      # the stirrup cage is 230 × 530
  height: 600
  fcu: 40
  stirrup_spacing: 118.8
  m: {start: 0.05, stop: 3, step: 0.05}
  area_bottom: {expr: "m * stirrup_area / stirrup_spacing * '760 mm'"}
  area_top: {expr: area_bottom}
  # The torque is Ts, so that 1/utilisation is T/Ts.
  torque: {expr: "2 * stirrup_area * fy / stirrup_spacing * '230 mm' * '530 mm'"}
outputs: [utilisation, mode, utilisation_by_mode]
