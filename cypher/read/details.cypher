// A date is sent as microseconds, which the driver reads many times faster.
WITH collect(id(a)) AS sources,
     collect(id(b)) AS targets,
     collect(CASE WHEN $typed THEN type END) AS types,
     collect(CASE WHEN $numbered THEN id(payment) END) AS numbers,
     collect(CASE WHEN $identify THEN [part IN origin | elementId(part)] END) AS origins,
     collect(payment) AS payments
WITH sources, targets, types, numbers, origins,
     [key IN $keys | [payment IN payments | payment[key]]] AS columns
WITH sources, targets, types, numbers, origins, columns,
     [column IN columns | [value IN column | CASE
       WHEN value IS :: ZONED DATETIME THEN value
       WHEN value IS :: LOCAL DATETIME THEN datetime({datetime: value, timezone: 'Z'})
       WHEN value IS :: DATE THEN datetime({date: value, timezone: 'Z'})
     END]] AS moments
RETURN sources, targets, types, numbers, origins,
       [column IN moments | [moment IN column | moment.epochSeconds * 1000000 + moment.microsecond]] AS moments,
       [i IN range(0, size(columns) - 1) |
         [row IN range(0, size(sources) - 1) | CASE WHEN moments[i][row] IS NULL THEN columns[i][row] END]] AS values
