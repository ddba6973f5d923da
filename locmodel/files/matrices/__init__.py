"""From a matrix, or a long table of distances or flows, to trips between places that we know.

Evidence is weighed in one order, so that weak evidence never overrules strong:

1. A place is a place. A known id or name is never a header, a unit, a total or a remark (`known`).
   A total is known by its cells, whatever it is called (`margins`).
2. What the user says with `--rows`, and then what the corner, the titles and the footnotes say
   (`statements`).
3. The ids, but only where the other way round is impossible (`sides`).
4. The default: trips run from the rows.

Read `distances.py` or `flows.py` first. Each asks `shape` whether its sheet is a matrix, `layout`
where the ids and the numbers are, and `labelling` which place each row and column is.
"""
