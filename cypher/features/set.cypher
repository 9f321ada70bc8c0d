// A payment must still lie between the accounts that it was read with.
UNWIND $rows AS row
MATCH <<holder>> WHERE id(x) = row.id
WITH x, row WHERE <<place>> AND ($overwrite OR <<features/is_free>>)
CALL (x, row) {
  WITH x, row, CASE WHEN x[$property] IS :: LIST<FLOAT NOT NULL> THEN x[$property] END AS old
  WHERE old IS NULL OR size(old) <> size(row.values) OR ($overwrite AND NOT <<features/is_free>>)
    OR any(i IN range(0, size(old) - 1) WHERE old[i] <> row.values[i] AND NOT (isNaN(old[i]) AND isNaN(row.values[i])))
  SET x[$property] = row.values
  WITH x
  SET x[$check] = <<features/check>>
  RETURN count(*) AS changed
}
RETURN count(*) AS present, sum(changed) AS changed
