CASE WHEN <<micros>> IS NOT NULL THEN datetime({
  epochSeconds: (<<micros>> - (<<micros>> % 1000000 + 1000000) % 1000000) / 1000000,
  microsecond: (<<micros>> % 1000000 + 1000000) % 1000000,
  timezone: 'UTC'
}) END
