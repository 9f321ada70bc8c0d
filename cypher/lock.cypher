MERGE (lock:MotifLock {name: $name})
SET lock.takenAt = datetime()
