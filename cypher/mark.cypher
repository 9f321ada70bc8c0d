[label IN labels(n) WHERE NOT label STARTS WITH 'Cluster_' | ':' + label] +
CASE WHEN $key IS NULL
  THEN [key IN keys(n) WHERE NOT (key IN $tags OR key STARTS WITH 'motif')
          AND (n[key] IS :: STRING OR n[key] IS :: INTEGER)
        | '.' + key + '=' + left(toString(n[key]), 100)][..8]
  ELSE [value IN [] + coalesce(n[$key], []) | '.' + toString(value)]
END
