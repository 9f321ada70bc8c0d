// It stays while a run on record went by it, a schedule names it, or the user has added to it.
MATCH (model:MotifModel) WHERE model.name = $name
WITH model, $overwrite OR NOT (
  EXISTS { MATCH (run:MotifRun) WHERE run.modelChecksum = model.checksum }
  OR EXISTS { MATCH (schedule:MotifSchedule) WHERE schedule.model IN [model.name, model.checksum] }
  OR EXISTS { (model)--() } OR size(labels(model)) > 1
  OR any(key IN keys(model) WHERE NOT key IN ['name', 'number', 'checksum', 'text', 'storedAt'])) AS isFree
// Were the newest to go alone, the name would stand for an earlier model again.
WITH collect(model) AS models, collect(CASE WHEN NOT isFree THEN model END) AS kept, max(model.number) AS newest
WITH models, [model IN models WHERE NOT model IN kept AND (kept = [] OR model.number < newest)] AS gone
FOREACH (model IN gone | DETACH DELETE model)
RETURN size(gone) AS deleted, size(models) - size(gone) AS kept
