MATCH <<any>>
