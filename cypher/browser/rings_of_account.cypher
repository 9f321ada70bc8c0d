// The rings of one account, past ones too. In place of the first two lines, put your own, such as
// MATCH (account:Account {accountNumber: '12345'})
MATCH (account)-[:MOTIF_MEMBER]->(:MotifRing {rank: 1})
WITH account LIMIT 1
MATCH (account)-[membership:MOTIF_MEMBER]->(ring:MotifRing)
RETURN ring.ringId AS ring, membership.role AS role, ring.status AS status, ring.active AS active,
       ring.needsReview AS needsReview, ring.mergedInto AS mergedInto, ring.reason AS reason
ORDER BY active DESC, ring
