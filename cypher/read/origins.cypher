RETURN collect([[id(payment), id(a), id(b)], [part IN origin | elementId(part)]]) AS origins
