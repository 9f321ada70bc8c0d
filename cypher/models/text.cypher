MATCH (model:MotifModel {name: $name, number: $number})
RETURN model.text AS text
