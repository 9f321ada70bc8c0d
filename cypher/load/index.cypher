CREATE INDEX IF NOT EXISTS FOR (n:<<labels>>) ON (n.<<key>>)
