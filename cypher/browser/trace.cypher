// Where the money of the largest payment went. For another, or for an account or a customer, put your
// own MATCH in place of the first two lines. Add {direction: 'backward'} for where money came from.
// Turn off "Connect result nodes" in Browser's settings, to see only the traced payments.
CALL () { MATCH (start:Transaction) RETURN start UNION ALL MATCH ()-[start:TRANSFER]->() RETURN start }
WITH start ORDER BY coalesce(start.amount, 0) DESC LIMIT 1
CALL qmotif.trace([start]) YIELD node, relationships
RETURN node, relationships, [link IN relationships | endNode(link)] AS stops
