"""From users' files to columns with units.

A table comes from a person or from an analysis program, and a column that is misread gives a wrong number quietly. So
each column is either read beyond doubt, or refused with the lines that would settle it. A table passes through these:

1. `cases.py` is the way in. It takes the `request.py` of the config, and joins the forces to their schedule.
2. `cells.py` holds each column's cells as they were typed, and tells numbers from labels.
3. `headers.py` decides what each column is. `programs.py` knows the exports of analysis programs, and `load_units.py`
   the units that a header leaves open. `columns.py` is the record of those decisions.
4. `ambiguous_columns.py` refuses a column that was not read and could change the answer.
5. `values.py` converts what was read into the usual units.
6. `envelopes.py` combines the Max and Min rows that `envelope_marks.py` finds.
"""
