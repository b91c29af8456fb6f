"""A million candidate beams and six thousand loads."""

OVER = ["width", "height", "fc", "area_bottom", "area_top", "area_side", "stirrups"]


def million_candidates(model):
    """1,034,880 candidates under 6,355 combinations of moment, torque and shear."""
    parameters = {
        "moment": {"start": 0, "stop": 800, "step": 20},
        "torque": {"start": 0, "stop": 150, "step": 5},
        "shear": {"start": 100, "stop": 500, "step": 100},
        "width": {"start": 200, "stop": 500, "step": 50},
        "height": {"start": 400, "stop": 900, "step": 50},
        "fc": [30, 40],
        "area_bottom": {"bars": {"count": [2, 3, 4, 5, 6], "diameter": [16, 20, 25, 32]}},
        "area_top": ["2T12", "2T16", "2T20", "3T20", "2T25", "3T25", "4T25"],
        "area_side": [0, "2T12", "4T12", "4T16"],
        "stirrups": [f"T{bar}@{spacing}" for bar in (8, 10, 12) for spacing in (100, 150, 200, 250)],
        "carbon": {"expr": "(0.05 + 0.0027 * fc / '1 MPa') * concrete_mass + 0.76 * steel_mass", "unit_label": "kg/m"},
    }
    return {"model": model, "parameters": parameters, "optimise": {"over": OVER, "minimise": "carbon"}}
