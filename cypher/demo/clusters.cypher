MATCH (account:Account) WHERE account[$property] IS NOT NULL
RETURN account.id AS node, account[$property] AS cluster
