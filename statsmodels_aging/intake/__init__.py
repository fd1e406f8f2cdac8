"""From whatever a user brings to checked rows, by one way for lives and for logs.

1. `request` says what the arguments ask for: a `table`, and a column for each role.
2. `picking` fills the roles that were not named, where there is only one reading.
3. `rows` turns the columns into numbers, with `cells`, `status`, `clock` and `omissions`.
4. `checks` compares those rows with the rest of the table, and `questions` words each doubt.
5. `loading` makes records of lives from the rows, and `logs` puts a log's rows in order.
"""
