# Your own theory, from a Python file beside this one
# The function works in N, mm, MPa and radians. Here, as in any config, loads are in kN and kN·m.
model: theory.py
parameters:
  width: 300
  height: 600
  fc: {start: 20, stop: 80, count: 61}
  stirrup_spacing: {start: 50, stop: 300, count: 51}
  area_bottom: 1000
  area_top: 1000
  torque: [40, 80]
