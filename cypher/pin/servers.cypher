SHOW DATABASE $name YIELD address
RETURN address
