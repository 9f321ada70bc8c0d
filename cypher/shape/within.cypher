MATCH (n:<<label>>)
WITH n LIMIT $most
WITH collect(n:<<other>>) AS marks
RETURN NOT false IN marks AS within, COUNT { (:<<label>>) } AS count, COUNT { (:<<other>>) } AS others
