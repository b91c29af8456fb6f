# The space truss for a T section, or any other single cell
#   sweep chart mode-map space_truss_polygon.yaml --x moment --y lateral_moment -o axes.png
model: space_truss_polygon
options:
  section:
    shape: T                      # or L; box (width, height); trapezoid (bottom_width, top_width, height)
    flange_width: 900             # sizes are between the stringers
    flange_depth: 150
    web_width: 300
    height: 700
    # Yield forces in kN, anticlockwise from the bottom left; one number would serve for all.
    forces: [600, 600, 100, 100, 150, 150, 100, 100]
    walls: 300                    # stirrup force of one leg in N/mm: area × yield stress / spacing
    # Or list any outline in order, with z downward; the axial force then acts at y = z = 0:
    #   stringers: [[-150, 300, 400], [150, 300, 400], [150, -300, 200], [-150, -300, 200]]
parameters:
  stirrup_scale: [0.5, 1, 1.5]    # section_scale and stringer_scale can be swept too
  torque: 100
  moment: {start: -500, stop: 900, step: 50}
  lateral_moment: {start: -400, stop: 400, step: 50}
