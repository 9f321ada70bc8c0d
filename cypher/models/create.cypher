CREATE (:MotifModel {name: $name, number: $number, checksum: $checksum, text: $text, storedAt: datetime()})
