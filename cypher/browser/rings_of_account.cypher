// The rings of one account. Put its id in place of the first two lines' choice.
MATCH (member)-[:MOTIF_MEMBER]->(:MotifRing {rank: 1})
WITH min(member.id) AS id
MATCH (:Account {id: id})-[membership:MOTIF_MEMBER]->(ring:MotifRing)
RETURN ring.ringId AS ring, membership.role AS role, ring.status AS status, ring.reason AS reason
