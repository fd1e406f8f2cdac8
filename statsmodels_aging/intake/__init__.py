"""From whatever a user brings to checked rows, by one way for lives and for logs.

1. `arguments` makes a `request` of a call: a `table`, and a column for each role. A role is
   what a column is used as, such as the duration, the status or a log's machine.
2. `picking` fills the roles that were not named, where there is only one reading.
3. `rows` turns the columns into numbers, with `cells`, `status`, `timeline` and `bounds`.
4. `checks` compares those rows with the rest of the table, and `questions` words each doubt.
5. `loading` runs these steps, and makes records of lives or an ordered `log` from the rows.
"""
