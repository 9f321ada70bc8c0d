// A list that anyone else has set or changed does not fit the check beside it.
CASE WHEN x[$property] IS :: LIST<FLOAT NOT NULL> NOT NULL THEN coalesce(x[$check] = <<features/check>>, false) ELSE false END
