// Follows a query that finds payments. A missing value is NaN, since `collect` drops nulls.
WITH a, b, type, origin,
     CASE WHEN $amount IS NOT NULL THEN coalesce(payment[$amount], $nan) END AS amount,
     CASE WHEN $time IS NOT NULL THEN coalesce(payment[$time], $nan) END AS time
WITH a, b, type, origin, amount, time,
     CASE
       WHEN time IS :: ZONED DATETIME NOT NULL THEN time
       WHEN time IS :: LOCAL DATETIME NOT NULL THEN datetime({datetime: time, timezone: 'Z'})
       WHEN time IS :: DATE NOT NULL THEN datetime({date: time, timezone: 'Z'})
     END AS moment
RETURN collect(id(a)) AS sources,
       collect(id(b)) AS targets,
       collect(amount) AS amounts,
       collect(coalesce((moment.epochSeconds + moment.nanosecond / 1e9) * $perSecond, time)) AS times,
       collect(CASE WHEN $typed THEN type END) AS types,
       collect(origin) AS origins
